"""The vector kernels beside gonum, and against the most multiply-adds that one core can do."""

import re
from collections import defaultdict

from .measure import Bench, duration, output, rounded, table

LINE = re.compile(r"^Benchmark(\w+)/(\w+)/(\w+)\s+\d+\s+(\S+) ns/op\s+(\S+) GFLOP/s", re.MULTILINE)


def run(_: Bench) -> None:
    flags = "-run ^$ -bench ^Benchmark(Peak|Mul|Gram|Cholesky)$ -cpu 1 -benchtime 2ms -count 40".split()
    # These are wall times, so the fastest of the repeats is the least disturbed.
    best: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for kernel, size, level, nanoseconds, gflops in LINE.findall(output("go", "test", *flags, "./fit/internal/simd")):
        levels, timing = best[f"{kernel} {size.replace('x', '×')}"], (float(nanoseconds) * 1e-9, float(gflops))
        levels[level] = min(timing, levels.get(level, timing))
    peaks = {level: gflops for level, (_, gflops) in best.pop("Peak core", {}).items()}
    if not peaks:
        print("Skipped: this processor runs the Go kernels.")
        return
    print(
        f"One core's peak: {', '.join(f'{rounded(gflops)} GFLOP/s in {level}' for level, gflops in peaks.items())}.\n"
    )
    rows = [
        [name, duration(levels["gonum"][0]), duration(levels["go"][0])]
        + [f"{duration(levels[level][0])} ({levels[level][1] / peak:.0%})" for level, peak in peaks.items()]
        for name, levels in best.items()
    ]
    table(["Kernel", "gonum", "Go", *(f"{level} (share of peak)" for level in peaks)], rows)
