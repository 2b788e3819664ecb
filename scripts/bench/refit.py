"""One bootstrap refit of one form of the η_s correlator, by evofit and by its peers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import autograd.numpy as anp
import gvar
import lsqfit
import numpy as np
import pyerrors
from scipy.linalg.blas import dgemm
from scipy.linalg.lapack import dposv
from scipy.optimize import leastsq

from .measure import Bench, duration, fit, reference, rounded, sample, table

RESAMPLES = 1000
MORE_RESAMPLES = 100_000
REFIT = "github.com/evofit/evofit/fit/internal/resample.(*refitter).row"
TOLERANCE = 4e-4  # on χ², relative: as loose as evofit's, and far looser than the defaults


@dataclass
class Form:
    """The form that evofit chose, its central values, and the folded data in its range."""

    samples: np.ndarray
    times: np.ndarray
    period: int
    signs: np.ndarray  # times × states
    energies: np.ndarray
    amplitudes: np.ndarray

    @classmethod
    def of(cls, channel: dict[str, Any], path: Path) -> "Form":
        shape, states = channel["correlators"][0], channel["states"]
        times, period = np.arange(shape["tmin"], shape["tmax"] + 1), shape["period"]
        rows = np.loadtxt(path, usecols=range(1, period + 1))
        return cls(
            (rows[:, times] + rows[:, -times]) / 2,
            times,
            period,
            np.array([[(-1.0) ** (t * state["oscillating"]) for state in states] for t in times]),
            np.array([state["energy"] for state in states]),
            np.array([term["amplitude"] for term in shape["terms"]]),
        )

    def covariance(self) -> np.ndarray:
        return np.cov(self.samples.T) / len(self.samples)

    def resampled_means(self) -> np.ndarray:
        n = len(self.samples)
        return np.random.default_rng(1).multinomial(n, np.full(n, 1 / n), RESAMPLES) @ self.samples / n

    def projection(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Returns whitened resamples, and the exponents, signs and whitening of both images of each time."""
        covariance = self.covariance()
        width = np.sqrt(np.diag(covariance))
        whiten = np.linalg.inv(np.linalg.cholesky(covariance / np.outer(width, width))) / width
        exponents = -np.concatenate([self.times, self.period - self.times])[:, None].astype(float)
        return self.resampled_means() @ whiten.T, exponents, np.vstack([self.signs] * 2), np.hstack([whiten] * 2)


def with_scipy(form: Form) -> Iterator[float]:
    """Variable projection with Kaufman's Jacobian, on SciPy's thinnest wrappers of MINPACK and LAPACK."""
    targets, exponents, signs, whiten = form.projection()
    whiten_slope = whiten * exponents.T
    last: list[Any] = [b""]

    def residual(energies: np.ndarray, target: np.ndarray) -> np.ndarray:
        decays = np.exp(exponents * energies) * signs
        basis = whiten.dot(decays)
        inverse = dposv(basis.T.dot(basis), basis.T)[1]
        amplitudes = inverse.dot(target)
        last[:] = energies.tobytes(), decays, basis, inverse, amplitudes
        return basis.dot(amplitudes) - target

    def jacobian(energies: np.ndarray, target: np.ndarray) -> np.ndarray:
        if energies.tobytes() != last[0]:
            residual(energies, target)
        _, decays, basis, inverse, amplitudes = last
        slopes = whiten_slope.dot(decays * amplitudes)
        return dgemm(-1, basis, inverse.dot(slopes), 1, slopes).T

    # Short first steps keep a poorly known energy from running away.
    options = {"col_deriv": True, "ftol": TOLERANCE, "diag": 1 / form.energies, "factor": 0.3}
    for target in cycle(targets):
        yield leastsq(residual, form.energies, (target,), jacobian, **options)[0][0]


def with_numpy(form: Form) -> Iterator[float]:
    """The same method on all resamples at once, which spreads the cost of each Python call."""
    targets, exponents, signs, whiten = form.projection()
    identity = np.eye(len(form.energies))

    def linearise(energies: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, ...]:
        decays = np.exp(energies[:, :, None] * exponents.T) * signs.T
        flat, shape = decays.reshape(-1, len(exponents)), (*energies.shape, -1)
        basis, slopes = (flat @ whiten.T).reshape(shape), (flat @ (whiten.T * exponents)).reshape(shape)
        inverse = np.linalg.inv(basis @ basis.mT * (1 + 1e-13 * identity)) @ basis
        amplitudes = inverse @ target[:, :, None]
        residual = (amplitudes.mT @ basis)[:, 0] - target
        jacobian = amplitudes * (slopes - slopes @ basis.mT @ inverse)
        return (residual**2).sum(axis=1), jacobian @ jacobian.mT, jacobian @ residual[:, :, None]

    while True:
        energies, damping = np.tile(form.energies, (RESAMPLES, 1)), np.full((RESAMPLES, 1, 1), 1.0)
        chi2, curvature, gradient = linearise(energies, targets)
        live = np.arange(RESAMPLES)
        for _ in range(100):
            step = np.linalg.solve(curvature[live] + damping[live] * identity, gradient[live])
            promising = (step * gradient[live]).sum(axis=(1, 2)) > TOLERANCE * chi2[live]
            live, trial = live[promising], (energies[live] - step[:, :, 0].clip(-0.3, 0.3))[promising]
            if len(live) == 0:
                break
            found = linearise(trial, targets[live])
            better = found[0] < chi2[live]
            for kept, new in zip((energies, chi2, curvature, gradient), (trial, *found), strict=True):
                kept[live[better]] = new[better]
            damping[live] *= np.where(better, 0.1, 10)[:, None, None]
        yield from energies[:, 0]


def with_lsqfit(form: Form) -> Iterator[float]:
    def model(p: np.ndarray) -> np.ndarray:
        energies, amplitudes = p.reshape(2, -1)
        t = form.times[:, None]
        return (form.signs * (np.exp(-energies * t) + np.exp(-energies * (form.period - t)))) @ amplitudes

    gvar.switch_gvar()
    noise = gvar.gvar(np.zeros(len(form.times)), form.covariance())
    start = np.concatenate([form.energies, form.amplitudes])
    for mean in cycle(form.resampled_means()):
        yield lsqfit.nonlinear_fit(data=noise + mean, fcn=model, p0=start, tol=(1e-8, 1e-10, TOLERANCE)).pmean[0]


def with_pyerrors(form: Form) -> Iterator[float]:
    states = len(form.energies)

    def model(p: Any, t: Any) -> Any:
        signs = form.signs[t - form.times[0]]
        decays = [anp.exp(-p[n] * t) + anp.exp(-p[n] * (form.period - t)) for n in range(states)]
        return sum(p[states + n] * signs[..., n] * decays[n] for n in range(states))

    start = np.concatenate([form.energies, form.amplitudes])
    deviations = form.samples - form.samples.mean(axis=0)
    for mean in cycle(form.resampled_means()):
        points = [pyerrors.Obs([column], ["ensemble"]) for column in (deviations + mean).T]
        for point in points:
            point.gamma_method(S=0)
        try:
            result = pyerrors.least_squares(
                form.times, points, model, silent=True, correlated_fit=True, initial_guess=start
            )
            yield result[0].value
        except Exception:  # it has no narrower type for a fit that does not converge
            yield np.nan


PEERS = {"SciPy": with_scipy, "NumPy, 1000 at once": with_numpy, "lsqfit": with_lsqfit, "pyerrors": with_pyerrors}


def run(bench: Bench) -> None:
    np.seterr(all="ignore")  # the peers overflow on steps that they then reject
    path = reference("hpqcd_etas/etas.data")
    job = [path, "--errors", "best", "--bin", 1, "--threads", 1, "--bootstrap"]
    few, many = (fit(*job, count, repeats=3) for count in (RESAMPLES, RESAMPLES + MORE_RESAMPLES))
    # The peers are handed their resampled means, so their counterpart is this function alone.
    ours = bench.profile(15, *job, MORE_RESAMPLES)[REFIT][1] / MORE_RESAMPLES
    all_in, channel = (many.cpu - few.cpu) / MORE_RESAMPLES, many.channels[0]
    form = Form.of(channel, path)
    print(f"{len(form.energies)} states, t = {form.times[0]} to {form.times[-1]}.")
    print(f"With drawing the resample and reporting on it, evofit takes {duration(all_in)}.\n")

    def rows() -> Iterator[list[object]]:
        ground, statistics = channel["states"][0], channel["statistics"]
        failed = f"{statistics['failed_resamples']} of {statistics['resamples']}"
        yield ["evofit", duration(ours), 1, failed, gvar.gvar(ground["energy"], ground["stat_error"])]
        for name, peer in PEERS.items():
            refits = peer(form)
            next(refits)  # set-up is not counted
            each, energies = sample(refits, bench.peer_seconds)
            good = [energy for energy in energies if np.isfinite(energy)]
            failed = f"{len(energies) - len(good)} of {len(energies)}"
            spread = gvar.gvar(np.mean(good), np.std(good)) if len(good) > 1 else ""
            yield [name, duration(each), f"**{rounded(each / ours)}**", failed, spread]

    table(["Fitter", "One refit", "Ratio", "Failed", "E0 over the refits"], rows())
