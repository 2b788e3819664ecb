"""Runs evofit, times peers and prints tables."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
EVOFIT = ROOT / "bin" / "evofit"

# A child's peak memory starts from its parent's, so a bare interpreter stands between the two.
LAUNCHER = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""
RSS_BYTES = 1 if sys.platform == "darwin" else 1024


class MissingData(Exception):
    """A section needs the reference data."""


@dataclass
class Bench:
    """What a section is given."""

    scratch: Path
    channels: int
    peer_seconds: float
    operators: list[int]

    def campaign(self, name: str, *flags: object) -> tuple[list[Path], list[dict[str, Any]]]:
        """Makes a synthetic campaign, and returns its files and their truths."""
        folder, truth = self.scratch / name, self.scratch / f"{name}.json"
        output(EVOFIT, "synth", "campaign", "--out", folder, "--truth", truth, *flags)
        return sorted(folder.iterdir()), json.loads(truth.read_text())["channels"]

    def profile(self, runs: int, *arguments: object) -> dict[str, tuple[float, float]]:
        """Returns each function's CPU seconds in one `evofit fit`, without and with those it calls."""
        binary, samples = self.scratch / "evofit.test", self.scratch / "cpu.prof"
        output("go", "test", "-c", "-o", binary, "./cmd/evofit")
        flags = ["-test.run=^$", "-test.bench=Command", f"-test.benchtime={runs}x", f"-test.cpuprofile={samples}"]
        # With preemption on, a busy machine's samples pile up in the runtime.
        output("env", "GODEBUG=asyncpreemptoff=1", binary, *flags, "fit", *arguments)
        listing = output("go", "tool", "pprof", "-top", "-nodefraction=0", "-unit=ms", binary, samples)
        lines = re.findall(r"^ *(\d+)(?:ms)? +\S+% +\S+% +(\d+)ms +\S+% +(.+)", listing, re.MULTILINE)
        return {function: (int(own) / 1000 / runs, int(total) / 1000 / runs) for own, total, function in lines}


def output(*command: object) -> str:
    return subprocess.run(list(map(str, command)), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass
class Run:
    """The cost and the result of one whole `evofit fit` process."""

    cpu: float
    wall: float
    megabytes: float
    channels: list[dict[str, Any]]


def reference(name: str) -> Path:
    folder = os.environ.get("EVOFIT_REFERENCE_DATA")
    if not folder:
        raise MissingData("set EVOFIT_REFERENCE_DATA to the folder of reference data (see docs/benchmarks.md)")
    path = Path(folder).resolve() / "correlators" / name
    if not path.exists():
        raise MissingData(f"{path} does not exist")
    return path


def fit(*arguments: object, repeats: int = 1, binary: Path = EVOFIT) -> Run:
    """Returns the run of median CPU time."""
    command = list(map(str, [sys.executable, "-IS", "-c", LAUNCHER, binary, "fit", "--json", *arguments]))
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.run(command, capture_output=True, text=True)
        wall = time.perf_counter() - start
        if process.returncode not in (0, 1) or not process.stdout:  # a failed channel is a result too
            sys.exit(process.stderr)
        cpu, rss = process.stderr.splitlines()[-1].split()
        runs.append(Run(float(cpu), wall, int(rss) * RSS_BYTES / 1e6, json.loads(process.stdout)["channels"]))
    return sorted(runs, key=lambda run: run.cpu)[repeats // 2]


def sample(results: Iterator[Any], seconds: float) -> tuple[float, list[Any]]:
    """Draws results for about that long, at least once, and returns the CPU time of one."""
    start, drawn = time.process_time(), []
    for result in results:
        drawn.append(result)
        if time.process_time() - start > seconds:
            break
    return (time.process_time() - start) / len(drawn), drawn


def duration(seconds: float) -> str:
    for unit, size in [("h", 3600), ("s", 1), ("ms", 1e-3), ("µs", 1e-6)]:
        if seconds >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds * 1e9)} ns"


def rounded(value: float) -> str:
    """Keeps three significant digits."""
    return f"{float(f'{value:.3g}'):,g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
