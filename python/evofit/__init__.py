"""Find the energies in Monte Carlo correlators, with no priors.

This package runs the evofit program and reads its results. It has no numerics of its own.

    result = evofit.fit("pion.txt")
    print(result)
    e = result.channel.energy_gvars()
    gap = e[1] - e[0]
"""

from ._channel import Channel, Samples
from ._errors import EvofitError, EvofitWarning, FitError, InputError
from ._result import Result, load
from ._run import run as _run

__all__ = [
    "Channel",
    "EvofitError",
    "EvofitWarning",
    "FitError",
    "InputError",
    "Result",
    "Samples",
    "fit",
    "load",
]


def fit(data: object, **options: object) -> Result[Channel]:
    """Fits correlators, as `evofit fit` does.

    `data` is the path of a data file or a job file, a list of paths, an array of configurations ×
    time slices, a dict of such arrays, a gvar Dataset or a pyerrors Corr.

    Each option is a flag of `evofit fit`, with `_` for `-`: `tmin=3`, `first_t=1`, `each=True`,
    `select=["Ds", "etas"]`, `channel={"pion": "pi.*"}`. `out="DIR"` keeps the result and its report.

    Raises InputError for bad data or options, and FitError if a channel or the run fails.
    """
    return _run("fit", data, options)
