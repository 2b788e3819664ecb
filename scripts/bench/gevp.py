"""A GEVP of 32 operators: evofit beside the NumPy and SciPy script of gevp_numpy.py."""

import json
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from . import gevp_numpy
from .gevp_numpy import Array
from .jobs import RESAMPLES
from .measure import EVOFIT, Bench, duration, fit, output, rounded, table

OPERATORS = 32
TARGET_RATIO = 3
REPEATS = 3
# Two states describe the projected correlators from this time on.
PEER_FIRST_TIME = 3


def median_time(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return float(np.median([once() for _ in range(REPEATS)]))


def read(path: Path, period: int) -> Array:
    return np.loadtxt(path, usecols=range(1, 1 + period)).reshape(OPERATORS * (OPERATORS + 1) // 2, -1, period)


def run(bench: Bench) -> None:
    text, truth_file = bench.scratch / "ladder.txt", bench.scratch / "truth.json"
    output(EVOFIT, "synth", "ladder", "--operators", OPERATORS, "--out", text, "--truth", truth_file)
    truth = json.loads(truth_file.read_text())["channels"][0]
    true_levels = np.array([state["energy"] for state in truth["states"][:OPERATORS]])
    period = truth["options"]["period"]

    def accuracy(energies: Array, errors: Array) -> list[str]:
        pulls = (energies - true_levels) / errors
        return [f"{np.median(errors):.4f}", f"{np.sqrt(np.mean(pulls**2)):.2f}, {abs(pulls).max():.1f}"]

    flags = [text, "--matrix", "V.{i}.{j}", "--gevp", "--bootstrap", RESAMPLES]
    default = fit(*flags, repeats=REPEATS)
    chosen = default.channels[0]
    t0, td = chosen["gevp"]["t0"], chosen["gevp"]["td"]
    alike = fit(*flags, "--t0", t0, "--td", td, "--errors", "best", repeats=REPEATS)

    elements = read(text, period)
    ranges = [(PEER_FIRST_TIME, level["tmax"]) for level in chosen["correlators"][:OPERATORS]]
    peer = gevp_numpy.analyse(elements, t0, td, ranges, RESAMPLES)
    analysis = median_time(lambda: gevp_numpy.analyse(elements, t0, td, ranges, RESAMPLES))
    reading = median_time(lambda: read(text, period))

    whole = reading + analysis
    cost = f"{duration(reading)} to read + {duration(analysis)}"
    rows = [["NumPy and SciPy", cost, "1", *accuracy(peer.energies, peer.errors)]]
    for name, job in [("evofit", default), (f"evofit `--t0 {t0} --td {td} --errors best`", alike)]:
        energies, errors = np.array([(s["energy"], s["error"]) for s in job.channels[0]["states"][:OPERATORS]]).T
        cost = f"{duration(job.cpu)}, {job.megabytes:.0f} MB"
        rows.append([name, cost, f"**{rounded(whole / job.cpu)}**", *accuracy(energies, errors)])
    table(["Program", "CPU time", "Ratio", "Median error", "Pulls: rms, largest"], rows)
    print(f"{peer.unconverged} of the script's {OPERATORS * RESAMPLES} refits did not converge.")
    print(f"The target, a ratio of {TARGET_RATIO}, is {'met' if whole / default.cpu >= TARGET_RATIO else 'MISSED'}.")
