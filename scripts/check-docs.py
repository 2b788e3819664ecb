#!/usr/bin/env python3
"""Runs the commands that pages of the manual show, in the current folder, and checks their output.

Every `sh` and `python` block is run, unless the line before it is an HTML comment that starts with
"not run". A `text` block is the output of the block before it. The last digits may differ, so of each
line only the status, or the first number with an error, is compared, and to within that error.
"""

import argparse
import math
import re
import subprocess
import sys
from collections import Counter
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any

BLOCK = re.compile(r"^(?P<skip><!-- not run.*\n)?```(?P<language>\w+)\n(?P<body>(?:.*\n)*?)```$", re.MULTILINE)
ESTIMATE = re.compile(r"(?P<value>-?\d+(?:\.(?P<decimals>\d+))?)\((?P<error>[\d.]+)\)(?P<exponent>e[-+]?\d+)?")
STATUS = re.compile(r"^\S+: (ok|poor-fit|no-signal|failed)\b")
MOST_ERROR_RATIO = 3


def facts(output: str, with_unresolved: bool) -> dict[tuple[str, int], str]:
    """Returns each line's status or first estimate, by its first word and how often that came before."""
    found, seen = {}, Counter[str]()
    for line in output.splitlines():
        if match := STATUS.search(line) or ESTIMATE.search(line):
            word = line.split()[0]
            if with_unresolved or "unresolved" not in line:
                found[word, seen[word]] = match[0]
            seen[word] += 1
    return found


def value_and_error(match: re.Match[str]) -> tuple[float, float]:
    unit = 1 if "." in match["error"] else 10.0 ** -len(match["decimals"] or "")
    exponent = match["exponent"] or ""
    return float(match["value"] + exponent), unit * float(match["error"] + exponent)


def agree(shown: str, actual: str) -> bool:
    first, second = ESTIMATE.fullmatch(shown), ESTIMATE.fullmatch(actual)
    if not first or not second:
        return shown == actual
    (a, a_error), (b, b_error) = value_and_error(first), value_and_error(second)
    alike = max(a_error, b_error) <= MOST_ERROR_RATIO * min(a_error, b_error)
    return alike and abs(a - b) <= math.hypot(a_error, b_error)


def disagreements(shown: str, output: str) -> list[str]:
    expected, actual = facts(shown, with_unresolved=False), facts(output, with_unresolved=True)
    if not expected:
        return [] if shown.split() == output.split() else [f"shows\n{shown}but the output is\n{output}"]
    return [
        f"shows {key[0]} {fact}, but the output has {actual.get(key, 'no such line')}"
        for key, fact in expected.items()
        if not agree(fact, actual.get(key, ""))
    ]


def run(language: str, code: str, variables: dict[str, Any]) -> str:
    if language == "sh":
        return subprocess.check_output(["bash", "-euo", "pipefail", "-c", code], text=True)
    with redirect_stdout(StringIO()) as output:
        exec(code, variables)
    return output.getvalue()


def check(page: Path, update: bool) -> list[str]:
    problems: list[str] = []
    variables: dict[str, Any] = {}
    outputs: list[str] = []

    def visit(block: re.Match[str]) -> str:
        if block["skip"]:
            return block[0]
        if block["language"] in ("sh", "python"):
            outputs.append(run(block["language"], block["body"], variables))
        elif block["language"] == "text" and update:
            return f"```text\n{outputs[-1]}```"
        elif block["language"] == "text":
            problems.extend(f"{page} {problem}" for problem in disagreements(block["body"], outputs[-1]))
        return block[0]

    text = BLOCK.sub(visit, page.read_text())
    if update:
        page.write_text(text)
    print(f"{page.name}: ran {len(outputs)} blocks")
    return problems if outputs else [f"{page} shows no command"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--update", action="store_true", help="write the output into the pages")
    arguments = parser.parse_args()
    if problems := [problem for page in arguments.pages for problem in check(page, arguments.update)]:
        sys.exit("\n".join([*problems, "If the new output is right, run `make docs`."]))


if __name__ == "__main__":
    main()
