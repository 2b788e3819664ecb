from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._result import Result


class EvofitError(Exception):
    """The base of this package's exceptions."""


class InputError(EvofitError, ValueError):
    """The data or an option cannot be used. The message is the program's own."""


class FitError(EvofitError):
    """A channel or the run failed. If the run came to its end, `result` holds all its channels."""

    def __init__(self, message: str, result: Result[Any] | None = None) -> None:
        super().__init__(message)
        self.result = result


class EvofitWarning(UserWarning):
    """A warning of the program's about the data or a fit."""
