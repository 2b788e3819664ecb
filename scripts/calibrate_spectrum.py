"""Checks the bounds and the peaks of `evofit spectrum` on replicas of known spectra.

Run it with `make calibrate-spectrum`. It makes its own data, so that it shares no kernel with the
program, and exits 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

from scripts.bench.measure import EVOFIT, table  # noqa: E402

Floats = NDArray[np.float64]
LEVELS = [1e-3, 1e-5]
ERRORS = ["true", "missing", "constant", "bins"]
BINS, NEIGHBOUR_CORRELATION = 100, 0.8
LEAST_COVERAGE, MOST_HALF_WIDTH, MOST_FALSE = 0.95, 0.06, 0.01
OMEGA: Floats = np.linspace(-11.999, 11.999, 12000, dtype=np.float64)


def gaussian(omega: Floats, centre: float, width: float) -> Floats:
    return np.asarray(np.exp(-0.5 * ((omega - centre) / width) ** 2) / (width * np.sqrt(2 * np.pi)))


def lorentzian(omega: Floats, centre: float, width: float) -> Floats:
    return width / np.pi / ((omega - centre) ** 2 + width**2)


def ellipse(omega: Floats, centre: float, radius: float) -> Floats:
    return np.asarray(2 * np.sqrt(np.clip(radius**2 - (omega - centre) ** 2, 0, None)) / (np.pi * radius**2))


def resonance(omega: Floats) -> Floats:
    rise = 0.08 * omega**2 / (1 + np.exp(-(omega - 0.7) / 0.06)) / (1 + np.exp((omega - 2.4) / 0.15))
    return np.asarray((0.02 * lorentzian(omega, 0.35, 0.04) + rise) * (omega > 0.2) * (omega < 3))


@dataclass
class Shape:
    """A spectrum, the data's kernel and points, and a smearing width like that of its features."""

    name: str
    kernel: str
    beta: float
    points: Floats
    smear: float
    window: tuple[float, float]
    density: Callable[[Floats], Floats]
    levels: dict[float, float] = field(default_factory=dict)

    @cached_property
    def spikes(self) -> tuple[Floats, Floats]:
        """Returns frequencies and their weights."""
        omega: Floats = OMEGA if self.kernel.startswith("fermion") else OMEGA[OMEGA > 0]
        return np.r_[omega, list(self.levels)], np.r_[self.density(omega) * 0.002, list(self.levels.values())]

    @cached_property
    def maxima(self) -> list[tuple[float, float]]:
        """Lists the ends of each true maximum, which differ for a plateau."""
        omega = self.spikes[0][: len(self.spikes[0]) - len(self.levels)]
        heights = np.r_[0, self.density(omega), 0]
        changes = np.flatnonzero(np.diff(heights))
        rises = np.diff(heights)[changes] > 0
        tops = np.flatnonzero(rises[:-1] & ~rises[1:])
        return [(omega[changes[k]], omega[changes[k + 1] - 1]) for k in tops] + [(at, at) for at in self.levels]

    @cached_property
    def exact(self) -> NDArray[Any]:
        omega, weights = self.spikes
        at = self.points[:, None]
        if self.kernel == "fermion-matsubara":
            return np.asarray(1 / (1j * at - omega) @ weights)
        if self.kernel == "fermion":
            return np.asarray(np.exp(-at * omega - np.logaddexp(0, -self.beta * omega)) @ weights)
        return np.asarray((np.exp(-at * omega) + np.exp((at - self.beta) * omega)) @ weights)

    def draw(self, level: float, errors: str, rng: np.random.Generator) -> Floats:
        """Noise goes as √G in time, and as |G|² in frequency, as Dyson's equation leaves it."""
        size = np.abs(self.exact)
        complex_data = np.iscomplexobj(self.exact)
        sigma = level * size.max() * (size / size.max()) ** (2 if complex_data else 0.5)
        if errors == "bins":
            noise = rng.normal(size=(len(sigma), BINS))
            for i in range(1, len(noise)):
                noise[i] = NEIGHBOUR_CORRELATION * noise[i - 1] + np.sqrt(1 - NEIGHBOUR_CORRELATION**2) * noise[i]
            return np.column_stack([self.points, self.exact[:, None] + np.sqrt(BINS) * sigma[:, None] * noise])
        parts = [self.exact.real, self.exact.imag] if complex_data else [self.exact]
        given = {"true": [sigma], "missing": [], "constant": [np.full_like(sigma, sigma.max())]}[errors]
        return np.column_stack([self.points, *(part + sigma * rng.normal(size=len(sigma)) for part in parts), *given])


def times(last: float, count: int) -> Floats:
    return np.linspace(0, last, count)


def matsubara(beta: float, count: int) -> Floats:
    return np.asarray((2 * np.arange(count) + 1) * np.pi / beta)


def kondo(omega: Floats) -> Floats:
    return 0.1 * gaussian(omega, 0, 0.1) + 0.45 * (gaussian(omega, -2, 0.7) + gaussian(omega, 2, 0.7))


def gap(omega: Floats) -> Floats:
    return 0.6 * ellipse(omega, -2.2, 1.4) + 0.4 * ellipse(omega, 1.8, 1)


def pair(omega: Floats) -> Floats:
    return 0.5 * (gaussian(omega, -3, 1.5) + gaussian(omega, 3, 1.5))


def drude(omega: Floats) -> Floats:
    return lorentzian(omega, 0, 0.3) + 0.5 * ellipse(omega, 3, 1.2)


def bcs(omega: Floats) -> Floats:
    return np.asarray(0.17 * ((abs(omega) > 0.5) & (abs(omega) < 3)) / np.sqrt(abs(1 - 0.249 / omega**2)))


WN = "fermion-matsubara"
SHAPES = [
    Shape("edge", "boson", 10, times(5, 65), 0.5, (0, 1.5), lambda w: np.exp(0.7 - w) * (w > 0.7)),
    Shape("gap", "fermion", 20, times(20, 101), 0.6, (-0.5, 0.5), gap),
    Shape("kondo", "fermion", 40, times(40, 161), 0.5, (-0.6, 0.6), kondo),
    Shape("deltas", "boson", 16, times(8, 81), 0.3, (0, 1), np.zeros_like, {0.613: 0.3, 1.471: 0.5, 2.9: 0.2}),
    Shape("semicircle", "fermion", 20, times(20, 101), 0.6, (0, 1), lambda w: ellipse(w, 0, 2)),
    Shape("resonance", "boson", 96, times(48, 49)[1:], 0.4, (0, 0.55), resonance),
    Shape("level-and-band", "boson", 16, times(8, 81), 0.5, (0, 1.2), lambda w: 0.6 * ellipse(w, 2.5, 1), {0.8: 0.4}),
    Shape("pair", WN, 10, matsubara(10, 200), 1.5, (0, 20), pair),
    Shape("box", WN, 20, matsubara(20, 60), 0.7, (-1, 0), lambda w: np.where(abs(w - 0.5) < 1.5, 1 / 3, 0)),
    Shape("superconductor", WN, 30, matsubara(30, 100), 0.5, (0.3, 1), bcs),
    Shape("drude", "boson", 8, times(4, 41), 0.6, (0, 1.4), drude),
    Shape("tail", WN, 10, matsubara(10, 30), 0.8, (0, 2), lambda w: lorentzian(w, 1, 0.8)),
]


@dataclass
class Score:
    """What one run got right. `covered` holds a verdict for each bound of each kind."""

    shape: str
    errors: str
    covered: dict[str, list[bool]]
    half_width: float
    false_peak: bool
    found: float
    ok: bool


def has_false_peak(shape: Shape, peaks: list[dict[str, Any]]) -> bool:
    """Each resolved peak needs a true maximum of its own within three errors."""
    free = sorted(shape.maxima)
    for peak in peaks:
        slack = 3 * peak["error"] + 0.002
        near = [k for k, (low, high) in enumerate(free) if low - slack <= peak["position"] <= high + slack]
        if not near:
            return True
        free = free[near[0] + 1 :]
    return False


def score(shape: Shape, errors: str, channel: dict[str, Any]) -> Score:
    omega, weights = shape.spikes
    smeared, (window,) = channel["smeared"], channel["windows"]
    truth = np.array([gaussian(omega, centre, shape.smear) @ weights for centre in smeared["omega"]])
    low, high = np.array(smeared["low"]), np.array(smeared["high"])
    # Where the truth is next to nothing, bounds are narrow and hold for free, so they do not count.
    counts = truth > 0.05 * truth.max()
    in_window = weights[(omega >= window["from"]) & (omega <= window["to"])].sum()
    covered = {
        "smeared": list(((low <= truth) & (truth <= high))[counts]),
        "window": [window["low"] <= in_window <= window["high"]],
        "moments": [m["low"] <= omega ** m["order"] @ weights <= m["high"] for m in channel["moments"]],
    }
    resolved = [peak for peak in channel["peaks"] if peak["resolved"]]
    half_width = float(np.median((high - low)[counts]) / 2 / truth.max())
    found, ok = len(resolved) / len(shape.maxima), channel["status"] == "ok"
    return Score(shape.name, errors, covered, half_width, has_false_peak(shape, resolved), found, ok)


def run(shape: Shape, errors: str, options: argparse.Namespace) -> list[Score]:
    folder = options.scratch / f"{shape.name}-{errors}"
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for level in LEVELS:
        for seed in range(options.seed, options.seed + options.seeds):
            rng = np.random.default_rng([seed, zlib.crc32(f"{shape.name} {level}".encode())])
            # Numbered files would be taken for the configurations of one data set.
            name = f"{-round(np.log10(level))}_{seed}".translate(str.maketrans("0123456789", "oabcdefghi"))
            paths.append(folder / f"{name}.txt")
            np.savetxt(paths[-1], shape.draw(level, errors, rng))
    flags = f"--kernel {shape.kernel} --beta {shape.beta} --smear {shape.smear} --bootstrap {options.bootstrap}"
    window = "--window={}:{}".format(*shape.window)
    layout = "--layout=bins" if errors == "bins" else "--layout=points"
    command = [EVOFIT, "spectrum", *paths, *flags.split(), window, layout, "--threads=1", "--json"]
    process = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    if not process.stdout:
        sys.exit(process.stderr)
    (folder / "result.json").write_text(process.stdout)
    return [score(shape, errors, channel) for channel in json.loads(process.stdout)["channels"]]


def coverage(scores: list[Score], kind: str) -> float:
    return float(np.mean([verdict for s in scores for verdict in s.covered[kind]]))


def row(name: str, scores: list[Score]) -> list[str]:
    shares = [coverage(scores, kind) for kind in scores[0].covered]
    shares += [float(np.median([s.half_width for s in scores])), float(np.mean([s.found for s in scores]))]
    counts = [sum(s.false_peak for s in scores), sum(not s.ok for s in scores), len(scores)]
    return [name, *(f"{share:.1%}" for share in shares), *map(str, counts)]


def failures(errors: str, scores: list[Score]) -> list[str]:
    missed = {f"{kind} bounds cover too little": coverage(scores, kind) < LEAST_COVERAGE for kind in scores[0].covered}
    missed["too many false peaks"] = bool(np.mean([s.false_peak for s in scores]) > MOST_FALSE)
    missed["too many runs are not ok"] = bool(np.mean([not s.ok for s in scores]) > MOST_FALSE)
    missed["too few peaks are resolved"] = bool(np.mean([s.found for s in scores]) < 0.5)
    if errors == "true":
        missed["the bounds are too wide"] = bool(np.median([s.half_width for s in scores]) > MOST_HALF_WIDTH)
    return [f"{errors} errors: {text}" for text, failed in missed.items() if failed]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shapes", nargs="*", help="default: " + " ".join(shape.name for shape in SHAPES))
    parser.add_argument("--seed", type=int, default=101, help="of the first replica")
    parser.add_argument("--seeds", type=int, default=10, help="replicas at each level of noise")
    parser.add_argument("--errors", nargs="+", choices=ERRORS, default=ERRORS, help="what the files say of the noise")
    parser.add_argument("--bootstrap", type=int, default=0, help="resamples, which only ever widen an error")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the data and the results")
    options = parser.parse_args()
    if unknown := set(options.shapes) - {shape.name for shape in SHAPES}:
        parser.error(f"there is no shape {min(unknown)!r}")
    shapes = [shape for shape in SHAPES if shape.name in options.shapes or not options.shapes]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        options.scratch = options.keep or Path(scratch)
        # A table holds no complex bins.
        cases = [(s, errors) for errors in options.errors for s in shapes if (s.kernel, errors) != (WN, "bins")]
        work = [pool.submit(run, shape, errors, options) for shape, errors in cases]
        scores = [s for future in work for s in future.result()]
    headings = ["smeared", "window", "moments", "half-width", "peaks resolved", "false peak", "not ok", "runs"]
    missed = []
    for errors in dict.fromkeys(s.errors for s in scores):
        own = [s for s in scores if s.errors == errors]
        rows = [row(name, [s for s in own if s.shape == name]) for name in dict.fromkeys(s.shape for s in own)]
        table([f"{errors} errors", *headings], [*rows, row("all", own)])
        missed += failures(errors, own)
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()
