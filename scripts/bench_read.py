#!/usr/bin/env python3
"""Measures the CPU time and peak memory of reading text, against gvar's Dataset and against size.

Run it from the repository's root:  "$(scripts/python-env.sh)/bin/python" scripts/bench_read.py
"""

import argparse
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

TIMES, TAGS, CONFIGS_PER_BLOCK = 64, 16, 20
REPEATS = 3
# Each copy of a block has its number here, since rows that are given twice would be left out.
BLOCK_MARK = "@@@@@@"
STYLES = {"gvar, 6 digits": "%.6g", "gvar, 17 digits": "%.17g", "t value, 17 digits": "%.17g"}

# The clock starts after the imports, which are not gvar's reading.
READ_WITH_GVAR = """
import sys, time, gvar
start = time.process_time()
gvar.dataset.Dataset(sys.argv[1])
print(time.process_time() - start)
"""


def lines(style: str) -> Iterator[str]:
    noise = random.Random(1)
    for row in range(CONFIGS_PER_BLOCK * TAGS):
        cells = [STYLES[style] % (math.exp(-0.3 * min(t, TIMES - t)) * noise.gauss(1, 0.01)) for t in range(TIMES)]
        cells[0] = f"1.0{BLOCK_MARK}{row}"
        if style.startswith("gvar"):
            yield f"c{row % TAGS} {' '.join(cells)}\n"
        else:
            yield from (f"{t} {cell}\n" for t, cell in enumerate(cells))


def write(path: Path, style: str, megabytes: int) -> int:
    """Writes a file of about that size, and returns how many values it holds."""
    block = "".join(lines(style))
    blocks = math.ceil(megabytes * 1e6 / len(block))
    with path.open("w") as file:
        file.writelines(block.replace(BLOCK_MARK, f"{i:06}") for i in range(blocks))
    return blocks * CONFIGS_PER_BLOCK * TAGS * TIMES


def read_with_evofit(binary: Path, path: Path) -> tuple[float, int]:
    """Returns the CPU seconds and peak bytes of a whole process that reads the file."""
    command = [str(binary), "-test.run=^$", "-test.bench=ReadFile", "-test.benchtime=1x"]
    process = subprocess.Popen(command, env={**os.environ, "EVOFIT_BENCH_FILE": str(path)}, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"evofit failed to read {path}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def read_with_gvar(path: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", READ_WITH_GVAR, path]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("megabytes", nargs="*", type=int, default=[100, 1000], help="gvar reads the first size only")
    sizes = parser.parse_args().megabytes
    print("| Text | MB | CPU s | ns a value | Peak memory / values held | gvar's CPU time / evofit's |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        binary, path = Path(folder, "format.test"), Path(folder, "data.txt")
        subprocess.run(["go", "test", "-c", "-o", binary, "./internal/format"], check=True)
        for style in STYLES:
            for size in sizes:
                values = write(path, style, size)
                repeats = range(REPEATS if size == sizes[0] else 1)
                seconds, peak = sorted(read_with_evofit(binary, path) for _ in repeats)[len(repeats) // 2]
                ratio = ""
                if size == sizes[0] and style.startswith("gvar"):
                    ratio = f"{statistics.median_low(read_with_gvar(path) for _ in repeats) / seconds:.1f}"
                figures = f"{seconds:.2f} | {1e9 * seconds / values:.0f} | {peak / (8 * values):.2f} | {ratio}"
                print(f"| {style} | {size} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
