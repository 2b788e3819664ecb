"""Scores and times `evofit spectrum`. Run it with `make bench-spectrum`.

Sections:
  paper   auto and maxent on the 27 cases of Nichols et al.
  peer    auto against ana_cont, which it installs into build/, on shapes that are not Gaussian
  fesom   FESOM at large error; takes minutes
  deac    DEAC at large error; takes minutes
  speed   a generation of DEAC against deac-cpp's; needs --deac-cpp
"""

import argparse
import contextlib
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would count against the peer

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

from scripts.bench.measure import EVOFIT, ROOT, duration, table  # noqa: E402

Floats = NDArray[np.float64]
LEVELS = ["small", "medium", "large"]
PAPER = "shf shc sho stf stc sto tsf tsc tso".split()
OTHERS = "band box edge quasiparticle tail drude metal insulator".split()


@dataclass
class Case:
    """A synthetic file, whose first line holds its flags, and the exact spectrum."""

    path: Path
    flags: dict[str, str]
    omega: Floats
    exact: Floats

    def score(self, spectrum: Floats) -> float:
        return float(-np.log10(np.mean((spectrum - self.exact) ** 2)))


def cases(options: argparse.Namespace, shapes: list[str], level: str, seeds: int) -> Iterator[Case]:
    for seed in range(1, seeds + 1):
        for shape in shapes:
            folder = options.scratch / str(seed)
            path = folder / f"{shape}_{level}.txt"
            if not path.exists():
                run(EVOFIT, "synth", "spectra", shape, "--noise", level, "--seed", seed, "--out", folder)
            words = path.read_text().splitlines()[0].split()[2:]
            omega, exact = np.loadtxt(folder / "exact" / f"{shape}.txt", unpack=True)
            yield Case(path, dict(zip(words[::2], words[1::2], strict=True)), omega, exact)


def run(*command: object) -> tuple[str, float]:
    """Returns a process's output and its CPU time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if process.returncode:
        sys.exit(process.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return process.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def continued(case: Case, *flags: object) -> tuple[dict[str, Any], float]:
    given = [f"{flag}={value}" for flag, value in case.flags.items()]
    output, cpu = run(EVOFIT, "spectrum", case.path, *given, "--points=513", "--threads=1", "--json", *flags)
    return json.loads(output)["channels"][0], cpu


def evofit(case: Case, *flags: object) -> tuple[float, float]:
    """Returns the score and the CPU time of the whole process."""
    channel, cpu = continued(case, *flags)
    return case.score(np.array(channel["spectrum"])), cpu


def paper(options: argparse.Namespace) -> None:
    def row(method: str) -> list[str]:
        flags = ["--bootstrap=0", "--method", method]
        scores = [[evofit(case, *flags)[0] for case in cases(options, PAPER, level, options.seeds)] for level in LEVELS]
        return [method, *(f"{np.mean(level):.2f}" for level in scores)]

    table(["method", *LEVELS], map(row, ["auto", "maxent"]))


def averaged(options: argparse.Namespace, method: str) -> None:
    """Case k has the noise seed k, so that one pass over the shapes sees nine draws."""
    flags = ["--method", method, "--reconstructions", options.reconstructions]
    runs = [evofit(list(cases(options, [shape], "large", k + 1))[-1], *flags) for k, shape in enumerate(PAPER)]
    scores, times = np.transpose(runs)
    table(
        ["method", *PAPER, "mean", "CPU a case"],
        [[method, *(f"{score:.2f}" for score in [*scores, scores.mean()]), duration(times.mean())]],
    )


def import_ana_cont() -> Any:
    """Its setup needs Cython without saying so, and it calls a function that NumPy has renamed."""
    target = ROOT / "build" / "ana_cont"
    if not (target / "ana_cont").exists():
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--upgrade", "--target", str(target)]
        subprocess.run([*install, "cython", "setuptools", "packaging"], check=True)
        environment = {**os.environ, "PYTHONPATH": str(target)}
        subprocess.run(
            [*install, "--no-build-isolation", "--use-pep517", "ana_cont==1.1.2"], check=True, env=environment
        )
    sys.path.append(str(target))
    vars(np).setdefault("trapz", np.trapezoid)
    from ana_cont import continuation

    return continuation


def ana_cont(library: Any, case: Case) -> tuple[float, float]:
    """Runs the χ² kink that its manual recommends, with a flat model of the true weight."""
    tau, values, errors = np.loadtxt(case.path, unpack=True)
    beta, omega = float(case.flags["--beta"]), case.omega
    mode, factor = "time_fermionic", np.ones_like(omega)
    if case.flags["--kernel"] == "boson":
        # Its spectrum is S·2(1 - exp(-βω))/ω, and it multiplies the data by β but not their errors.
        mode, errors = "time_bosonic", errors * beta
        factor = np.concatenate([[2 * beta], -2 * np.expm1(-beta * omega[1:]) / omega[1:]])
    model = factor * np.trapezoid(case.exact, omega) / (omega[-1] - omega[0]) / beta
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem = library.AnalyticContinuationProblem(tau, omega, values, kernel_mode=mode, beta=beta)
        solution, _ = problem.solve(
            method="maxent_svd",
            optimizer="newton",
            alpha_determination="chi2kink",
            alpha_start=1e14,
            alpha_end=1,  # going lower takes it ten times as long, and scores no better
            stdev=errors,
            model=model,
            verbose=False,
        )
    return case.score(solution.A_opt / factor), time.process_time() - start


def peer(options: argparse.Namespace) -> None:
    library = import_ana_cont()
    # The axes are shape, level, seed, program, and score or time.
    runs = np.array(
        [
            [
                [[evofit(c, "--bootstrap=0"), ana_cont(library, c)] for c in cases(options, [s], level, options.seeds)]
                for level in LEVELS
            ]
            for s in OTHERS
        ]
    )

    def row(name: str, part: Floats) -> list[str]:
        scores, times = part[..., 0].mean(axis=(0, 2)), part[..., 1].mean(axis=(0, 1, 2))
        return [name, *(" / ".join(f"{x:.2f}" for x in program) for program in scores.T), *map(duration, times)]

    rows = [row(shape, runs[[k]]) for k, shape in enumerate(OTHERS)]
    table(["shape", "evofit", "ana_cont", "evofit CPU", "ana_cont CPU"], [*rows, row("mean", runs)])


def speed(options: argparse.Namespace) -> None:
    """Times a short run and a long one, so that their difference leaves out the setting up."""
    if not options.deac_cpp:
        sys.exit("name a deac-cpp program with --deac-cpp")
    (case,) = cases(options, ["tsc"], "large", 1)
    binary = options.scratch / "isf.bin"
    np.loadtxt(case.path).T.tofile(binary)

    def ours(generations: int) -> float:
        flags = ["--method=deac", "--reconstructions=10", "--tolerance=1e-9", f"--generations={generations}"]
        return continued(case, *flags)[1] / 10

    def theirs(generations: int) -> float:
        flags = "-T 1.2 -P 16 -M 513 --omega_max 64 --normalize --stop_minimum_fitness 1e-9".split()
        return run(options.deac_cpp, *flags, "-N", generations, "--save_directory", options.scratch, binary)[1]

    our, their = ((program(5010) - program(10)) / 5000 for program in (ours, theirs))
    table(["evofit", "deac-cpp", "ratio"], [[duration(our), duration(their), f"{their / our:.0f}"]])


def main() -> None:
    sections = {"paper": paper, "peer": peer, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", default=["paper", "peer"], help="default: paper peer")
    parser.add_argument("--seeds", type=int, default=5, help="draws of the noise")
    parser.add_argument("--reconstructions", type=int, default=1000)
    parser.add_argument("--deac-cpp", type=Path, help="the path of a deac-cpp program")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        options.scratch = Path(scratch)
        for name in options.sections:
            if name in ("deac", "fesom"):
                averaged(options, name)
            elif name in sections:
                sections[name](options)
            else:
                parser.error(f"there is no section {name!r}")


if __name__ == "__main__":
    main()
