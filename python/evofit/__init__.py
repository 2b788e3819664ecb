"""Find the energies in Monte Carlo correlators, with no priors.

This package runs the evofit program and reads its results. It has no numerics of its own.

    result = evofit.fit("pion.txt")
    print(result)
    e = result.channel.energy_gvars()
    gap = e[1] - e[0]
"""

import os as _os

from ._channel import Channel, Samples
from ._data import with_roles_joined as _with_roles_joined
from ._derived import Derived, Dispersion, Estimate
from ._errors import EvofitError, EvofitWarning, InputError
from ._gvar_data import without_gvars as _without_gvars
from ._result import Result, load
from ._run import FitError
from ._run import report as _report
from ._run import run as _run
from ._spectrum import Spectrum
from ._spectrum_data import staged as _staged
from ._three_point import MatrixElement

__all__ = [
    "Channel",
    "Derived",
    "Dispersion",
    "Estimate",
    "EvofitError",
    "EvofitWarning",
    "FitError",
    "InputError",
    "MatrixElement",
    "Result",
    "Samples",
    "Spectrum",
    "fit",
    "load",
    "report",
    "spectrum",
]


def fit(data: object, **options: object) -> Result[Channel]:
    """Fits correlators, as `evofit fit` does.

    `data` is the path of a data file or a job file, a list of paths, an array of configurations ×
    time slices, a pyerrors Corr, a dict of such arrays or Corrs, or a gvar Dataset. It may also be an
    array of gvars over time, or a dict of them: means with their covariance.

    Each option is a flag of `evofit fit`, with `_` for `-`: `tmin=3`, `first_t=1`, `each=True`,
    `select=["Ds", "etas"]`, `channel={"pion": "pi.*"}`, `axes="i,j,cfg,t"`,
    `three_point="3ptT{T}", source="etas", sink="Ds"`, `derive={"split": "Ds.E0-etas.E0"}`.
    `out="DIR"` keeps the result and its report.

    Raises InputError for bad data or options, and FitError if a channel or the run fails.
    """
    return _run("fit", *_without_gvars(data, _with_roles_joined(options)))


def report(folder: str | _os.PathLike[str], **options: object) -> Result[Channel]:
    """Works on the `out` folder of a fit, as `evofit report` does, with no new fit.

    `derive={"gap": "pion.E1-pion.E0"}`, or `dispersion="pi_p{n2}", extent=32`, adds to the stored result.

    Raises InputError for a bad folder or option.
    """
    return _report(folder, options)


def spectrum(data: object, **options: object) -> Result[Spectrum]:
    """Finds continuous spectra, as `evofit spectrum` does.

    `data` is whatever `fit` takes but gvars, or a tuple of arrays: `(tau, values)`,
    `(tau, values, errors)`, `(tau, values, covariance)` or `(tau, bins)`, with bins × times. At
    fermionic Matsubara frequencies the values may be complex.

    Each option is a flag of `evofit spectrum`, with `_` for `-`: `kernel="fermion"`, `beta=40`,
    `omega_max=8`, `moment={1: "22.5:0.1"}`, `smear=0.3`, `self_energy=True`. `window` is a pair
    of frequencies or a list of pairs. `default_model` may be a pair of arrays, ω and value.

    Raises InputError for bad data or options, and FitError if a channel or the run fails.
    """
    with _staged(data, _with_roles_joined(options)) as (files, flags):
        return _run("spectrum", files, flags)
