"""The same jobs for corrfitter, with the priors and ranges that its authors chose for these data."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import corrfitter
import gvar
import numpy as np

from .measure import sample


@dataclass
class Job:
    models: list[corrfitter.Corr2 | corrfitter.Corr3]
    samples: gvar.dataset.Dataset
    prior: Callable[[int], Any]  # for a number of states
    ladder: range
    svdcut: float = 1e-12
    gaps: str = "dE"
    start: Any = None


@dataclass
class Timing:
    ladder: float
    refit: float
    ground_state: gvar.GVar
    parameters: gvar.BufferDict


def time_job(job: Job, seconds: float) -> Timing:
    """Fits with more and more states, then refits the last form on resampled configurations."""
    gvar.ranseed(1)
    fitter, start, guess = corrfitter.CorrFitter(job.models), time.process_time(), job.start
    data = gvar.dataset.avg_data(job.samples)
    for states in job.ladder:
        best = fitter.lsqfit(data=data, prior=job.prior(states), p0=guess, svdcut=job.svdcut)
        guess = best.pmean
    ladder = time.process_time() - start
    resampled = (fitter.process_dataset(rows, job.models) for rows in gvar.dataset.bootstrap_iter(job.samples))
    refits = best.bootstrapped_fit_iter(n=1000, p0=guess, pdatalist=resampled)
    return Timing(ladder, sample((refit.pmean for refit in refits), seconds)[0], best.p[job.gaps][0], best.p)


def read(path: Path, *tags: str) -> gvar.dataset.Dataset:
    gvar.switch_gvar()  # or every earlier job's covariances would slow this one
    return gvar.dataset.Dataset(str(path), keys=list(tags) or None)


def log_gaps(first: str, states: int) -> Any:
    return gvar.log(gvar.gvar([first] + ["0.5(5)"] * (states - 1)))


def etas(path: Path) -> Job:
    model = corrfitter.Corr2("etas", tp=64, tmin=5, a="a", b="a", dE="dE")
    return Job(
        [model],
        read(path),
        lambda n: {"a": gvar.gvar(["0(1)"] * n), "log(dE)": log_gaps("0.5(5)", n)},
        range(1, 5),
    )


def ds(path: Path) -> Job:
    def prior(n: int) -> dict[str, Any]:
        return {
            "log(a)": gvar.log(gvar.gvar(["0.3(3)"] * n)),
            "log(ao)": gvar.log(gvar.gvar(["0.1(1)"] * n)),
            "log(dE)": log_gaps("1.2(2)", n),
            "log(dEo)": log_gaps("1.5(4)", n),
        }

    model = corrfitter.Corr2("Ds", tp=64, tmin=5, a=("a", "ao"), b=("a", "ao"), dE=("dE", "dEo"), s=(1, -1))
    return Job([model], read(path, "Ds"), prior, range(1, 5))


def etas_to_ds(path: Path) -> Job:
    """The joint fit of both two-point functions and the three-point functions at T = 15 and 16."""

    def prior(n: int) -> dict[str, Any]:
        return {
            "log(a)": gvar.log(gvar.gvar(["0.3(3)"] * n)),
            "log(dEa)": log_gaps("0.4(2)", n),
            "log(b)": gvar.log(gvar.gvar(["0.3(3)"] * n)),
            "log(dEb)": log_gaps("1.2(2)", n),
            "log(bo)": gvar.log(gvar.gvar(["0.1(1)"] * n)),
            "log(dEbo)": log_gaps("1.5(4)", n),
            "Vnn": gvar.gvar([["0(1)"] * n] * n),
            "Vno": gvar.gvar([["0(1)"] * n] * n),
        }

    b, gaps, signs = ("b", "bo"), ("dEb", "dEbo"), (1, -1)
    models = [
        corrfitter.Corr2("etas", tp=64, tmin=5, a="a", b="a", dE="dEa"),
        corrfitter.Corr2("Ds", tp=64, tmin=5, a=b, b=b, dE=gaps, s=signs),
        *(
            corrfitter.Corr3(f"3ptT{T}", T=T, tmin=5, a="a", dEa="dEa", b=b, dEb=gaps, sb=signs, Vnn="Vnn", Vno="Vno")
            for T in (15, 16)
        ),
    ]
    return Job(models, read(path), prior, range(1, 5), svdcut=8e-5, gaps="dEa")


def etab(path: Path) -> Job:
    samples, operators, times = read(path), "lgde", range(1, 24)
    data = gvar.dataset.avg_data(samples)
    basis = corrfitter.EigenBasis(data, list(operators), t=(1, 2), keyfmt="1s0.{s1}{s2}", tdata=times)
    models = [
        corrfitter.Corr2(
            f"1s0.{i}{j}",
            otherdata=[] if i == j else [f"1s0.{j}{i}"],
            tdata=times,
            tfit=times if i == j else times[:12],
            a=f"z.{i}",
            b=f"z.{j}",
            dE="z.dE",
        )
        for i, j in combinations_with_replacement(operators, 2)
    ]
    return Job(models, samples, lambda n: basis.make_prior(n, keyfmt="z.{s1}"), range(1, 8), svdcut=0.007, gaps="z.dE")


def campaign_channel(path: Path, truth: dict[str, Any], tmin: int) -> Job:
    """Tells corrfitter the true number of states, and starts it from the true values."""
    gaps = np.diff([0] + [state["energy"] for state in truth["states"]])
    amplitudes = {signal["name"]: np.array(signal["amplitudes"]) for signal in truth["correlators"]}
    period = truth["options"]["period"]
    # Corr2 multiplies two factors. Pinning one at 1 lets an amplitude pass through 0.
    models = [corrfitter.Corr2(tag, tp=period, tmin=tmin, a=tag, b="one", dE="dE") for tag in amplitudes]

    def prior(n: int) -> dict[str, Any]:
        wide = {tag: gvar.gvar(["0(2)"] * n) for tag in amplitudes}
        return wide | {"one": gvar.gvar(np.ones(n), np.full(n, 1e-6)), "log(dE)": log_gaps("0.5(5)", n)}

    start = amplitudes | {"one": np.ones(len(gaps)), "log(dE)": np.log(gaps)}
    return Job(models, read(path), prior, range(len(gaps), len(gaps) + 1), start=start)
