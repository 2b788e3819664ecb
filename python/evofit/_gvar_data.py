"""Hands gvars to the program, as samples that have exactly their means and covariance."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import EvofitWarning, InputError

_LEAST_SAMPLES = 256


def without_gvars(data: object, options: Mapping[str, object]) -> tuple[object, Mapping[str, object]]:
    """Replaces gvars by bootstrap samples, and says so in the options. Other data pass as they are."""
    named = data if isinstance(data, Mapping) else {"data": data}
    if not any(_holds_gvars(values) for values in named.values()):
        return data, options
    if options.get("resampled") is not None:
        raise InputError("gvars are means with their covariance, not samples; leave out `resampled`")
    arrays = {key: _checked(key, values) for key, values in named.items()}
    columns = _samples(np.concatenate([array.ravel() for array in arrays.values()]))
    parts = np.split(columns, np.cumsum([array.size for array in arrays.values()])[:-1], axis=1)
    samples = {key: part.reshape(-1, *array.shape) for (key, array), part in zip(arrays.items(), parts, strict=True)}
    # The user's axes are those of the gvars, before which the samples' axis now stands.
    reading = {"axes": f"cfg,{options['axes']}"} if options.get("axes") else {"layout": options.get("layout", "matrix")}
    return samples, {**options, **reading, "resampled": "bootstrap"}


def _holds_gvars(values: object) -> bool:
    gvar = sys.modules.get("gvar")  # Whoever has a gvar has imported it.
    if isinstance(values, np.ndarray):
        return values.dtype == object and any(_holds_gvars(item) for item in values.flat)
    if isinstance(values, (list, tuple)):  # The ends suffice, and spare a walk through a long list of samples.
        return any(_holds_gvars(item) for item in (*values[:1], *values[1:][-1:]))
    return gvar is not None and isinstance(values, gvar.GVar)


def _checked(key: object, values: object) -> NDArray[Any]:
    array, gvar = np.asarray(values, dtype=object), sys.modules["gvar"]
    if array.ndim == 0 or array.size == 0 or not all(isinstance(item, gvar.GVar) for item in array.flat):
        raise InputError(f"correlator {key!r}: if any data are gvars, each correlator must be an array of gvars alone")
    if not np.isfinite([gvar.mean(array), gvar.sdev(array)]).all():
        raise InputError(f"correlator {key!r}: a mean or an error is not finite")
    return array


def _samples(gvars: NDArray[Any]) -> NDArray[np.float64]:
    """Returns samples × gvars. All correlators go in together, so that they stay correlated."""
    gvar = sys.modules["gvar"]
    errors = gvar.sdev(gvars)
    scale = np.where(errors > 0, errors, 1.0)
    correlation = gvar.evalcov(gvars) / scale / scale[:, None]
    if np.count_nonzero(correlation) <= len(gvars):
        message = "the gvars are uncorrelated, which time slices seldom are, so χ² and the errors are only a guide"
        warnings.warn(message, EvofitWarning, stacklevel=4)
    variances, axes = np.linalg.eigh(correlation)
    root = axes * np.sqrt(variances.clip(min=0))
    return np.asarray(gvar.mean(gvars) + errors * (_white(len(gvars)) @ root.T))


def _white(columns: int) -> NDArray[np.float64]:
    """Returns columns of mean 0 whose sample covariance is the unit matrix: cosines, in shuffled order."""
    rows = max(_LEAST_SAMPLES, 2 * columns)
    phases = np.random.RandomState(1).permutation(rows) + 0.5
    return np.asarray(np.sqrt(2 * (rows - 1) / rows) * np.cos(np.pi / rows * np.outer(phases, 1 + np.arange(columns))))
