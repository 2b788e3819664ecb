"""Where a whole run's CPU time goes, by package."""

import re
import subprocess
from collections import Counter

from .measure import ROOT, Bench, table

# The first pattern that matches a function claims the time spent in it.
PARTS = {
    "Vector kernels": r"/fit/internal/simd\.",
    "The rest of the fit: bases, projection, LM steps, resampling": r"evofit/fit[./]|^math\.",
    "Evolution": r"evofit/(genome|island)\.",
    "Random numbers": r"^math/rand|chacha8",
    "gonum": r"^gonum\.org",
    "Reading the data": r"/internal/(format|job)|strconv\.|^bufio\.|^bytes\.|bytealg|^crypto/|syscall",
    "Go runtime: copying, allocating, collecting": r"^runtime\.|^internal/runtime",
    "Sorting, JSON, coordination and all else": r"",
}


def run(bench: Bench) -> None:
    binary, profile = bench.scratch / "evofit.test", bench.scratch / "cpu.prof"
    subprocess.run(["go", "test", "-c", "-o", binary, "./cmd/evofit"], cwd=ROOT, check=True)

    def shares(*arguments: object) -> dict[str, float]:
        flags = ["-test.run=^$", "-test.bench=Command", "-test.benchtime=3s", f"-test.cpuprofile={profile}"]
        subprocess.run(list(map(str, [binary, *flags, "fit", *arguments])), check=True, capture_output=True)
        command = ["go", "tool", "pprof", "-top", "-nodefraction=0", "-unit=ms", str(binary), str(profile)]
        listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        spent: Counter[str] = Counter()
        for milliseconds, function in re.findall(r"^ *(\d+)ms(?: +\S+){4} +(\S+)", listing, re.MULTILINE):
            spent[next(part for part, pattern in PARTS.items() if re.search(pattern, function))] += int(milliseconds)
        return {part: spent[part] / spent.total() for part in PARTS}

    single = shares(*bench.campaign("single", "--channels", 1, "--correlators", 1)[0])
    campaign = shares(*bench.campaign("campaign", "--channels", min(16, bench.channels))[0], "--bootstrap", 1800)
    table(
        ["Part", "One correlator", "Campaign"],
        [[part, f"{single[part]:.0%}", f"{campaign[part]:.0%}"] for part in PARTS],
    )
