"""Reads result.json and the samples beside it."""

import json
import os
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._channel import Channel
from ._derived import Derived, Dispersion
from ._errors import InputError
from ._gvars import Resamples
from ._spectrum import Spectrum

_FORMAT = 1

# By the result's "kind", what makes a channel from its entry and the arrays of its .npz file.
_KINDS: dict[str, Callable[[dict[str, Any], dict[str, NDArray[Any]], Resamples], Any]] = {
    "fit": Channel,
    "spectrum": lambda entry, arrays, _resamples: Spectrum(entry, arrays),
}

C = TypeVar("C")


class Result(Generic[C]):
    """A finished run. Iterate over it, or index it by a channel's name or place.

    `derived` holds the derived quantities by name, and `dispersions` the dispersion relations by pattern.
    `document` is all of result.json.
    """

    def __init__(self, document: dict[str, Any], folder: Path) -> None:
        if document["format"] > _FORMAT or document["kind"] not in _KINDS:
            raise InputError(f"the result in {folder} needs a newer evofit")
        self.document = document
        resamples = Resamples(document)
        self._channels: dict[str, C] = {}
        for entry, source in zip(document["channels"], document["provenance"]["channels"], strict=True):
            arrays = _read_arrays(folder / "samples" / f"{source['file_stem']}.npz")
            self._channels[entry["name"]] = _KINDS[document["kind"]](entry, arrays, resamples)
        arrays = _read_arrays(folder / "derived.npz")
        self.derived = {e["name"]: Derived(e, arrays, resamples) for e in document.get("derived", [])}
        self.dispersions = {e["pattern"]: Dispersion(e, arrays, resamples) for e in document.get("dispersions", [])}

    @property
    def channel(self) -> C:
        """The run's only channel."""
        if len(self) != 1:
            raise ValueError(f"the run has {len(self)} channels; choose one, as in result[{self.names[0]!r}]")
        return self[0]

    @property
    def names(self) -> list[str]:
        """The channels' names, in order."""
        return list(self._channels)

    def __getitem__(self, key: str | int) -> C:
        return self._channels[key if isinstance(key, str) else self.names[key]]

    def __contains__(self, name: object) -> bool:
        return name in self._channels

    def __iter__(self) -> Iterator[C]:
        return iter(self._channels.values())

    def __len__(self) -> int:
        return len(self._channels)

    def __repr__(self) -> str:
        return "\n".join(map(repr, [*self, *self.derived.values(), *self.dispersions.values()]))


def _read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    if not path.exists():
        return {}
    try:
        with np.load(path) as arrays:
            return dict(arrays)
    except (ValueError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} is damaged; run the same command again to restore it") from error


def load(path: str | os.PathLike[str]) -> Result[Any]:
    """Reads a finished run from its `--out` folder, or from a file saved from `--json`."""
    file = Path(path) if Path(path).is_file() else Path(path) / "result.json"
    if not file.exists():
        raise InputError(f"there is no {file}; name the --out folder of a run that has finished")
    try:
        return Result(json.loads(file.read_bytes()), file.parent)
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{file} is not a result as evofit writes it ({error!r})") from error
