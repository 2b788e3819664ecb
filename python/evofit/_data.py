"""Hands data in memory to the program, as files in formats that it reads."""

import os
import sys
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def as_paths(data: object, scratch: Path) -> list[str]:
    """Returns the paths that `data` names, or writes it into `scratch` as the channel "data"."""
    items: Sequence[Any] = data if isinstance(data, (list, tuple)) else [data]
    if all(isinstance(item, (str, os.PathLike)) for item in items):
        return [os.fspath(item) for item in items]
    if not isinstance(data, Mapping):
        data = {"data": data}
    named = {str(key): values for key, values in data.items()}
    if not named:
        raise InputError("the data hold no correlator")
    if len(named) < len(data):
        raise InputError("two keys of the data read the same as text; give each correlator its own name")
    pyerrors = sys.modules.get("pyerrors")  # Whoever has a Corr has imported it.
    if pyerrors and all(isinstance(values, pyerrors.Corr) for values in named.values()):
        pyerrors.input.json.dump_dict_to_json(named, str(scratch / "data"))
        return [str(scratch / "data.json.gz")]
    _write_npz(scratch / "data.npz", named)
    return [str(scratch / "data.npz")]


def with_roles_joined(options: Mapping[str, object]) -> dict[str, object]:
    """Lets `axes` and `columns` be sequences, which would otherwise become repeated flags."""
    return {
        name: ",".join(map(str, value)) if name in ("axes", "columns") and isinstance(value, (list, tuple)) else value
        for name, value in options.items()
    }


def _write_npz(path: Path, correlators: Mapping[str, object]) -> None:
    """Unlike numpy.savez, takes any name, even "file"."""
    with zipfile.ZipFile(path, "w") as archive:
        for key, values in correlators.items():
            array = _measurements(values, f"correlator {key!r}")
            with archive.open(f"{key}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array)


def _measurements(values: object, what: str) -> NDArray[Any]:
    remedy = "give an array of numbers, configurations × time slices"
    if np.ma.is_masked(values):
        raise InputError(f"{what}: masked values would be fitted; leave out their configurations")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{what}: the rows differ in length; {remedy}") from error
    if array.dtype.kind not in "iufc":
        found = type(array.flat[0]).__name__ if array.size else "nothing"
        raise InputError(f"{what}: found {found} where a measurement should be; {remedy}")
    return np.ascontiguousarray(array, dtype=complex if array.dtype.kind == "c" else float)
