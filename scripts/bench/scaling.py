"""Time and memory when one dimension of a job grows tenfold."""

import shutil
from collections.abc import Iterator
from itertools import chain

from .measure import Bench, Run, duration, fit, rounded, table

BASE = {"channels": 8, "configurations": 600, "correlators": 4}
# Up to 16 correlators share one dense covariance, so growth beyond that is measured apart.
WIDE = {"channels": 2, "configurations": 600, "correlators": 16}


def run(bench: Bench) -> None:
    def cost(sizes: dict[str, int]) -> Run:
        files, _ = bench.campaign("scaling", *(f"--{name}={size}" for name, size in sizes.items()))
        result = fit(*files)
        shutil.rmtree(files[0].parent)
        return result

    def rows(small: dict[str, int], dimensions: list[str]) -> Iterator[list[object]]:
        base = cost(small)
        for grown in [None, *dimensions]:
            sizes = {name: size * (10 if name == grown else 1) for name, size in small.items()}
            job = cost(sizes) if grown else base
            good = sum(channel["status"] == "ok" for channel in job.channels)
            yield [*sizes.values(), duration(job.cpu), rounded(job.cpu / base.cpu), f"{job.megabytes:.0f} MB", good]

    heading = [*map(str.capitalize, BASE), "CPU time", "Growth", "Peak memory", "Channels ok"]
    table(heading, chain(rows(BASE, list(BASE)), rows(WIDE, ["correlators"])))
