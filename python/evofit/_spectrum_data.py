"""Hands functions of τ to the program, as tables."""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

_FORMS = "give (tau, values), (tau, values, errors), (tau, values, covariance) or (tau, bins)"


@contextmanager
def staged(data: object, options: Mapping[str, object]) -> Iterator[tuple[object, dict[str, object]]]:
    """Yields the data and the options, with tuples of arrays replaced by files."""
    with tempfile.TemporaryDirectory(prefix="evofit-") as scratch:
        flags = dict(options)

        def saved(name: str, table: NDArray[Any]) -> Path:
            np.save(Path(scratch, name), table)
            return Path(scratch, name)

        flags["window"] = _windows(flags.get("window"))
        model = flags.get("default_model")
        if isinstance(model, (tuple, list)):
            flags["default_model"] = saved("model.npy", _columns(_arrays(model)))
        if isinstance(data, tuple) and not all(isinstance(item, (str, os.PathLike)) for item in data):
            table, flags["layout"], covariance = _table(_arrays(data), str(flags.get("kernel")))
            if flags.get("axes") or flags.get("columns"):
                raise InputError("a tuple of arrays has its roles already; leave out `axes` and `columns`")
            if covariance is not None:
                flags["covariance"] = saved("covariance.npy", covariance)
            data = saved("data.npy", table)
        yield data, flags


def _windows(window: Any) -> object:
    """Writes pairs of frequencies as the flag takes them."""
    if not isinstance(window, (tuple, list, np.ndarray)):
        return window
    several = [window] if all(isinstance(item, Real) for item in window) and len(window) > 0 else window
    return [item if isinstance(item, (str, Real)) else ":".join(map(str, item)) for item in several]


def _arrays(items: Sequence[Any]) -> list[NDArray[Any]]:
    try:
        return [np.asarray(item, dtype=complex if np.iscomplexobj(item) else float) for item in items]
    except (TypeError, ValueError) as error:
        raise InputError(f"found something other than arrays of numbers ({error})") from error


def _columns(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    if len({column.shape for column in columns}) != 1 or columns[0].ndim != 1:
        raise InputError(
            f"the arrays have the shapes {[column.shape for column in columns]}; they must be equally long"
        )
    return np.column_stack(columns)


def _table(arrays: list[NDArray[Any]], kernel: str) -> tuple[NDArray[Any], str, NDArray[Any] | None]:
    """Returns the table, its layout, and the covariance that goes with it."""
    if len(arrays) not in (2, 3) or np.iscomplexobj(arrays[0]):
        raise InputError(f"{_FORMS}, with real times or frequencies")
    points, values, *noise = arrays
    is_complex = np.iscomplexobj(values)
    if is_complex and (kernel != "fermion-matsubara" or values.ndim != 1):
        raise InputError('only the values of kernel="fermion-matsubara" may be complex; pass complex bins on their own')
    if values.ndim == 2 and not noise:
        return _columns([points, *values]), "bins", None
    parts = [values.real, values.imag] if is_complex else [values]
    if noise and noise[0].ndim == 2:
        return _columns([points, *parts]), "points", noise[0]
    errors = [np.full(points.shape, error) if error.ndim == 0 else error for error in noise]
    if errors and np.iscomplexobj(errors[0]):
        errors = [errors[0].real, errors[0].imag]
    return _columns([points, *parts, *errors]), "points", None
