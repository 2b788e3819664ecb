"""The matrix elements of a three-point fit."""

from collections import Counter
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class MatrixElement:
    """A current's element between two states. `source_state` and `sink_state` index a channel's arrays.

    `label` names the source's level and then the sink's, with o before an oscillating one: V00, V01, V0o0.
    The sign between different states is a convention: all overlaps are taken as positive.
    """

    current: str
    label: str
    source_state: int
    sink_state: int
    value: float
    error: float
    assumed_error: float
    interval: tuple[float, float]
    resolved: bool


def matrix_elements(entry: dict[str, Any]) -> list[MatrixElement]:
    """Reads those of a channel's entry in result.json."""
    levels = _levels(entry["states"])
    return [
        MatrixElement(
            current=element["current"],
            label=_label(levels[element["source_state"]], levels[element["sink_state"]]),
            source_state=element["source_state"],
            sink_state=element["sink_state"],
            value=element["value"],
            error=element["error"],
            assumed_error=element["assumed_error"],
            interval=tuple(element["interval"]),
            resolved=element["resolved"],
        )
        for element in entry.get("matrix_elements", [])
    ]


def _levels(states: list[dict[str, Any]]) -> list[str]:
    """Counts the states of each hadron and tower apart, as the program's tables do."""
    counts: Counter[tuple[str, str]] = Counter()
    levels = []
    for state in states:
        marks = "b" * state.get("backward", False) + "o" * state["oscillating"]
        tower = state.get("hadron", ""), marks
        levels.append(f"{marks}{counts[tower]}")
        counts[tower] += 1
    return levels


def _label(source: str, sink: str) -> str:
    single_digits = all(len(level.lstrip("bo")) == 1 for level in (source, sink))
    return f"V{source}{sink}" if single_digits else f"V{source},{sink}"
