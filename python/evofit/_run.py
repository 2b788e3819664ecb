"""Runs the program."""

import importlib.metadata
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._data import as_paths
from ._errors import EvofitError, EvofitWarning, InputError
from ._result import Result

_EXIT_BAD_INPUT = 2
_ERROR_PREFIX = "evofit: "
_WARNING = re.compile(r"^(?:evofit: )?warning: (.*)", re.MULTILINE)

# No other node can find a temporary folder. So each rank of an MPI program fits its own data, and
# nothing listens beyond this host.
_ALONE = {"EVOFIT_LAUNCHER": "none", "EVOFIT_INTERFACE": "127.0.0.1"}
# With `out`, the ranks share one run, and each gets its result.
_TOGETHER = {"EVOFIT_EVERY_RANK": "1"}


class FitError(EvofitError):
    """A channel or the run failed. If the run came to its end, `result` holds all its channels."""

    def __init__(self, message: str, result: Result[Any] | None = None) -> None:
        super().__init__(message)
        self.result = result


def run(command: str, data: object, options: Mapping[str, object]) -> Result[Any]:
    """Runs `evofit COMMAND` on `data`, with `options` as its flags."""
    with tempfile.TemporaryDirectory(prefix="evofit-") as name:
        scratch = Path(name)
        out = Path(str(options.get("out") or scratch / "out"))
        flags = _flags({**options, "out": out, "json": True})
        environment = {**os.environ, **(_TOGETHER if options.get("out") else _ALONE)}
        code, stdout, stderr = _execute([_binary(), command, *flags, "--", *as_paths(data, scratch)], environment)
        result: Result[Any] | None = Result(json.loads(stdout), out) if stdout.endswith("}\n") else None
    stderr = stderr.replace(f"{scratch}{os.sep}", "")
    return _conclude(code, stderr, result)


def report(folder: str | os.PathLike[str], options: Mapping[str, object]) -> Result[Any]:
    """Runs `evofit report` on a run's folder, with `options` as its flags."""
    arguments = [_binary(), "report", *_flags({**options, "json": True}), "--", os.fspath(folder)]
    code, stdout, stderr = _execute(arguments, os.environ)
    beside = Path(folder).parent if Path(folder).is_file() else Path(folder)
    return _conclude(code, stderr, Result(json.loads(stdout), beside) if code == 0 else None)


def _conclude(code: int, stderr: str, result: Result[Any] | None) -> Result[Any]:
    """Passes on the program's warnings, and raises its error."""
    for warning in _WARNING.findall(stderr):
        warnings.warn(warning, EvofitWarning, stacklevel=4)
    if code == 0 and result is not None:
        return result
    message = _complaint(stderr) if code > 0 else f"evofit was stopped by the signal {-code}"
    if code == _EXIT_BAD_INPUT:
        raise InputError(message)
    causes = [f"{c.name}: {'; '.join(c.warnings)}" for c in result or [] if c.status == "failed"]
    raise FitError("\n".join([message, *causes]), result)


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            values = [f"{key}={item}" for key, items in value.items() for item in _several(items)]
        else:
            values = _several(value)
        for item in values:
            text = str(item).lower() if isinstance(item, (bool, np.bool_)) else item
            yield f"--{name.replace('_', '-')}={text}"


def _several(value: object) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, (list, tuple, range, np.ndarray)) else [value]


def _binary() -> str:
    """Prefers the program that came in this package's wheel, whose environment may not be on PATH."""
    if chosen := os.environ.get("EVOFIT_BINARY"):
        return chosen
    for distribution in importlib.metadata.distributions(name="evofit"):
        for file in distribution.files or []:
            # `pip install --target` moves the program from where it is recorded.
            for path in (file.locate(), distribution.locate_file("bin/evofit")):
                if file.name == "evofit" and Path(str(path)).is_file():
                    return str(path)
    if found := shutil.which("evofit"):
        return found
    raise EvofitError("the evofit program is not installed; put it on PATH, or name it in EVOFIT_BINARY")


def _execute(arguments: list[str], environment: Mapping[str, str]) -> tuple[int, str, str]:
    pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            arguments, env=environment, stdin=nothing, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise EvofitError(f"cannot run {arguments[0]}: {error.strerror}") from error
    with process:
        try:
            stdout, stderr = process.communicate()
        except BaseException:
            process.send_signal(signal.SIGTERM)  # It writes a checkpoint, and stops.
            process.communicate()
            raise
    return process.returncode, stdout, stderr


def _complaint(stderr: str) -> str:
    """Returns the program's last words, without the progress and warnings before them."""
    _, found, message = f"\n{stderr}".rpartition(f"\n{_ERROR_PREFIX}")
    return (message if found else stderr).strip()
