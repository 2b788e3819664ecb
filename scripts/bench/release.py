"""The present binary beside release 7dfd25e, which is built from this repository's history."""

import os
import subprocess
import tarfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .campaign import RESAMPLES
from .jobs import JOBS
from .measure import ROOT, Bench, MissingData, duration, fit, output, reference, rounded, table

COMMIT = "7dfd25e"
MATRIX = ["--matrix", "ladder.{i}.{j}"]


def build(scratch: Path) -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "evofit"
    binary = cache / f"release-{COMMIT}-{output('go', 'env', 'GOVERSION').strip()}" / "evofit"
    if not binary.exists():
        archive, source = scratch / "release.tar", scratch / "release"
        if subprocess.run(["git", "archive", "-o", archive, COMMIT], cwd=ROOT, capture_output=True).returncode:
            raise MissingData(f"commit {COMMIT} is not in this copy's history; use a full git clone")
        with tarfile.open(archive) as files:
            files.extractall(source)
        output("env", "CGO_ENABLED=0", "go", "build", "-C", source, "-buildvcs=false", "-o", binary, "./cmd/evofit")
    return binary


def write_ladder(path: Path, operators: int, configurations: int = 300, slices: int = 24) -> None:
    """Writes a matrix with one close level for each operator, under as many heavy ones."""
    rng, times = np.random.default_rng(operators), np.arange(slices)
    energies = np.concatenate([np.linspace(0.4, 0.85, operators, endpoint=False), np.linspace(1.1, 2, operators)])
    stray = rng.normal(scale=0.6 / np.sqrt(operators), size=(operators, 2 * operators))
    overlaps = np.eye(*stray.shape) + stray * np.repeat([1, 1.6], operators)
    signal = (overlaps[:, None] * overlaps) @ np.exp(-np.outer(energies, times))
    sizes = np.sqrt(signal.diagonal().T)
    mixer = np.linalg.cholesky(0.8 ** abs(times[:, None] - times))
    with path.open("w") as file:
        for i, j in np.ndindex(operators, operators):
            noise = rng.normal(size=(configurations, slices)) @ mixer.T
            rows = signal[i, j] + 0.02 * np.exp(0.09 * times) * sizes[i] * sizes[j] * noise
            np.savetxt(file, rows, fmt=f"ladder.{i}.{j}" + " %.8e" * slices)


def run(bench: Bench) -> None:
    released = build(bench.scratch)

    def compare(name: str, *arguments: object, repeats: int = 1, now: Sequence[str] = ()) -> list[object]:
        # Taking turns spreads a change in the machine's load over both.
        pairs = [(fit(*arguments, binary=released), fit(*arguments, *now)) for _ in range(repeats)]
        old, new = sorted(pairs, key=lambda pair: pair[0].cpu / pair[1].cpu)[repeats // 2]
        costs = [f"{duration(job.cpu)}, {job.megabytes:.0f} MB" for job in (old, new)]
        grounds = [f"{state['energy']:.5f}" for job in (old, new) for state in job.channels[0]["states"][:1]]
        return [name, *costs, f"**{rounded(old.cpu / new.cpu)}**", ", ".join(grounds)]

    def rows() -> Iterator[list[object]]:
        for operators in bench.operators:
            path = bench.scratch / f"ladder{operators}.txt"
            write_ladder(path, operators)
            yield compare(f"Matrix of {operators} operators", path, *MATRIX, now=["--factorise"])
        for name, file, flags, _ in JOBS:
            try:
                yield compare(name, reference(file), *flags, repeats=11)
            except MissingData as reason:
                yield [name, f"Skipped: {reason}", "", "", ""]
        files, _ = bench.campaign("campaign", "--channels", bench.channels)
        yield compare(f"Campaign of {bench.channels} channels", *files, "--bootstrap", RESAMPLES)

    table(["Job", f"Release {COMMIT}", "Now", "Ratio", "E0: release, now"], rows())
