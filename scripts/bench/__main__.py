"""Prints the tables of docs/benchmarks.md."""

import argparse
import importlib
import platform
import re
import tempfile
from importlib.metadata import version
from pathlib import Path

from .measure import Bench, MissingData

SECTIONS = ["jobs", "three_point", "gevp", "refit", "kernels", "profile", "campaign", "scaling", "release"]


def describe_machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    peers = ", ".join(f"{name} {version(name)}" for name in ["corrfitter", "lsqfit", "pyerrors", "scipy", "numpy"])
    return f"{model[1] if model else platform.machine()}; Python {platform.python_version()}, {peers}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--channels", type=int, default=160, help="size of the campaign (default: 160)")
    parser.add_argument("--peer-seconds", type=float, default=5, help="CPU time for each sample of a peer's refits")
    parser.add_argument(
        "--operators", type=int, nargs="*", default=[8], metavar="N", help="sizes of release's matrices (default: 8)"
    )
    arguments = parser.parse_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {name!r}; choose from {', '.join(SECTIONS)}")
    if arguments.channels < 2:
        parser.error("a campaign needs at least 2 channels")

    print(describe_machine())
    for name in arguments.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="evofit-bench-") as folder:
            try:
                section = importlib.import_module(f".{name}", __package__)
                section.run(Bench(Path(folder), arguments.channels, arguments.peer_seconds, arguments.operators))
            except MissingData as reason:
                print(f"Skipped: {reason}")


main()
