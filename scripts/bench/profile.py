"""Where a whole run's CPU time goes, by package."""

import re

from .measure import Bench, table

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
    def shares(runs: int, *arguments: object) -> dict[str, float]:
        spent = dict.fromkeys(PARTS, 0.0)
        for function, (own, _) in bench.profile(runs, *arguments).items():
            spent[next(part for part, pattern in PARTS.items() if re.search(pattern, function))] += own
        return {part: spent[part] / sum(spent.values()) for part in PARTS}

    single = shares(150, *bench.campaign("single", "--channels", 1, "--correlators", 1)[0])
    campaign = shares(1, *bench.campaign("campaign", "--channels", min(16, bench.channels))[0], "--bootstrap", 1800)
    rows = [[part, f"{single[part]:.0%}", f"{campaign[part]:.0%}"] for part in PARTS]
    table(["Part", "One correlator", "Campaign"], rows)
