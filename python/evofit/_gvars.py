"""Turns values, errors and samples into gvars."""

import warnings
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import EvofitError, EvofitWarning

Floats = NDArray[np.float64]

# A gvar that uses only some of its rows has their spread, so that noise cancels in a difference just as it
# does row by row. It may stray from the quoted error by this much.
_STRAY = 0.04


@dataclass(frozen=True)
class _Draws:
    """How a channel's rows were drawn."""

    ensembles: tuple[tuple[str, int], ...]
    jackknife: bool
    bin: int
    rows: int


def _draws(entry: dict[str, Any], source: dict[str, Any]) -> _Draws:
    statistics = entry["statistics"]
    ensembles = tuple((e["label"], e["configurations"]) for e in source.get("ensembles", []))
    return _Draws(
        ensembles or (("", statistics["configurations"]),),
        statistics["resampling"] == "jackknife",
        statistics["bin"],
        statistics["resamples"],
    )


def _gvar() -> Any:
    try:
        import gvar
    except ImportError as missing:
        raise EvofitError("gvars need the gvar package; run `pip install gvar`") from missing
    return gvar


class Resamples:
    """Gives each resample of a run, and each input of its formulas, one independent unit gvar.

    A result is its value plus these gvars, weighted by its deviation on each resample. So any two
    results have their samples' correlation, across channels too, and no covariance matrix of a
    whole campaign is ever needed. The channels of an ensemble use the rows that they all have.
    """

    def __init__(self, document: dict[str, Any]) -> None:
        self._units: dict[Hashable, NDArray[Any]] = {}
        self._draws = {
            entry["name"]: _draws(entry, source)
            for entry, source in zip(document["channels"], document["provenance"]["channels"], strict=True)
            if entry.get("states") and "statistics" in entry
        }
        self._by_ensemble: dict[tuple[str, int], dict[_Draws, str]] = defaultdict(dict)
        for name, draws in self._draws.items():
            for ensemble in draws.ensembles:
                self._by_ensemble[ensemble].setdefault(draws, name)
        self._warned = False

    def gvars(
        self, channels: Sequence[str], values: Floats, errors: Floats, samples: Floats, good: NDArray[np.bool_]
    ) -> NDArray[Any]:
        """Makes a gvar with the given error of each column of `samples`, from the `good` rows of these channels."""
        gvar = _gvar()
        count = min([len(samples), *map(self._shared_rows, channels)])
        kinds = frozenset(d.ensembles if d.jackknife else None for d in map(self._draws.__getitem__, channels))
        units, used = self._units_of(kinds, count), good[:count]
        made = np.empty(len(values), dtype=object)
        for i, (value, error, column) in enumerate(zip(values, errors, samples.T, strict=True)):
            if error > 0 and used.any() and np.ptp(column[:count][used]) > 0:
                scaled = (column - column[good].mean()) / np.ptp(column[good])  # Tiny amplitudes' squares underflow.
                shared = scaled[:count]
                weights = np.where(used, shared - shared[used].mean(), 0.0)
                stray = np.clip(shared[used].std(ddof=1) / scaled[good].std(ddof=1), 1 - _STRAY, 1 + _STRAY)
                made[i] = value + error * stray * gvar.wsum_gvar(weights / np.linalg.norm(weights), units)
            else:
                made[i] = gvar.gvar(value, error)
        return made

    def input(self, name: str) -> Any:
        """The unit gvar of an input."""
        return self._units_of(name, 1)[0]

    def _units_of(self, key: Hashable, count: int) -> NDArray[Any]:
        units = self._units.get(key, np.empty(0, dtype=object))
        if (more := count - len(units)) > 0:
            units = self._units[key] = np.concatenate([units, _gvar().gvar(np.zeros(more), np.ones(more))])
        return units[:count]

    def _shared_rows(self, channel: str) -> int:
        own = self._draws[channel]
        rows = own.rows
        for ensemble in own.ensembles:
            for other, name in self._by_ensemble[ensemble].items():
                if (other.jackknife, other.bin) != (own.jackknife, own.bin):
                    self._warn_unpaired(channel, name)
                elif not own.jackknife:
                    rows = min(rows, other.rows)
        return rows

    def _warn_unpaired(self, first: str, second: str) -> None:
        if not self._warned:
            self._warned = True
            message = (
                f"the gvars of channels {first!r} and {second!r} lack their correlation, because their "
                "resamples differ; give both the same `bin`, and `jackknife` to both or to neither"
            )
            warnings.warn(message, EvofitWarning, stacklevel=2)
