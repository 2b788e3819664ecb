"""Turns values, errors and samples into gvars."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import EvofitError

Floats = NDArray[np.float64]


class Resamples:
    """Gives each resample of a run one independent unit gvar.

    A result is its value plus these gvars, weighted by its deviation on each resample. So any two
    results have their samples' correlation, across channels too, and no covariance matrix of a
    whole campaign is ever needed.
    """

    def __init__(self) -> None:
        self._units: dict[int, NDArray[Any]] = {}

    def gvars(self, values: Floats, errors: Floats, samples: Floats, good: NDArray[np.bool_]) -> NDArray[Any]:
        """Makes a gvar of each column of `samples`, from its `good` rows, with the given error."""
        try:
            import gvar
        except ImportError as missing:
            raise EvofitError("gvars need the gvar package; run `pip install gvar`") from missing
        count = len(samples)
        if count not in self._units:
            self._units[count] = gvar.gvar(np.zeros(count), np.ones(count))
        made = np.empty(len(values), dtype=object)
        for i, (value, error, column) in enumerate(zip(values, errors, samples.T, strict=True)):
            if error > 0 and good.any() and np.ptp(column[good]) > 0:
                weights = np.where(good, column - column[good].mean(), 0.0)
                weights /= np.abs(weights).max()  # Squares of tiny amplitudes would underflow.
                made[i] = value + error * gvar.wsum_gvar(weights / np.linalg.norm(weights), self._units[count])
            else:
                made[i] = gvar.gvar(value, error)
        return made
