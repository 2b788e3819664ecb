"""Derived quantities and dispersion relations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import EvofitError
from ._gvars import Floats, Resamples


class Estimate:
    """A function of the fits and the inputs. Its numbers are NaN if it could not be had.

    `budget` maps each source of error to its part, and the parts add in quadrature.
    """

    def __init__(
        self, entry: dict[str, Any], channels: list[str], arrays: dict[str, NDArray[Any]], resamples: Resamples
    ) -> None:
        self.document = entry
        self.value: float = entry.get("value", np.nan)
        self.error: float = entry.get("error", np.nan)
        self.interval: tuple[float, float] = tuple(entry.get("interval", (np.nan, np.nan)))
        budget = entry.get("budget", {})
        sources = ("statistics", "excited_states") if "statistics" in budget else ("fits",)
        self.budget: dict[str, float] = {source: budget[source] for source in sources if source in budget}
        self.budget.update((share["name"], share["error"]) for share in budget.get("inputs", []))
        self._channels, self._arrays, self._resamples = channels, arrays, resamples

    @property
    def samples(self) -> Floats:
        """Its value on each resample, with NaN where a fit failed or it is not finite."""
        return np.where(self._array("@failed"), np.nan, self._array(""))

    def gvar(self) -> Any:
        """It as a gvar, correlated with every other gvar of this run, also through the inputs."""
        good, budget = ~self._array("@failed"), self.document["budget"]
        rows = self._array("@fixed_inputs" if budget["inputs"] else "")
        value, error = np.array([self.value]), np.array([budget["fits"]])
        (made,) = self._resamples.gvars(self._channels, value, error, rows[:, None], good)
        return made + sum(s["sign"] * s["error"] * self._resamples.input(s["name"]) for s in budget["inputs"])

    def _array(self, suffix: str) -> NDArray[Any]:
        if "samples" not in self.document:
            raise EvofitError("this quantity has no value; its `warnings` say why")
        name = self.document["samples"]
        if name not in self._arrays:
            raise EvofitError(f"{name!r} has no samples; load the whole --out folder of its run")
        if self._arrays[f"{name}@central"][0] != self.value:
            raise EvofitError(f"the samples of {name!r} are from another run; derive it again")
        return self._arrays[name + suffix]

    def __repr__(self) -> str:
        return f"{self.value:.6g} ± {self.error:.2g}"


class Derived(Estimate):
    """The result of a formula. `status` is "ok", "doubtful" or "failed", and `warnings` say why."""

    def __init__(self, entry: dict[str, Any], arrays: dict[str, NDArray[Any]], resamples: Resamples) -> None:
        super().__init__(entry, entry.get("channels", []), arrays, resamples)
        self.name: str = entry["name"]
        self.expression: str = entry["expression"]
        self.status: str = entry["status"]
        self.warnings: list[str] = entry["warnings"]

    def __repr__(self) -> str:
        return f"{self.name} = {super().__repr__()}" + f" {self.status}" * (self.status != "ok")


class Dispersion:
    """A fit of E0² = mass² + c2·(2π/L)²·n2, where `anisotropy` is 1/√c2."""

    def __init__(self, entry: dict[str, Any], arrays: dict[str, NDArray[Any]], resamples: Resamples) -> None:
        self.document = entry
        self.pattern: str = entry["pattern"]
        self.status: str = entry["status"]
        self.warnings: list[str] = entry["warnings"]
        self.chi2: float = entry.get("chi2", np.nan)
        self.dof: int = entry.get("dof", 0)
        self.p_value: float = entry.get("p_value", np.nan)
        self.mass, self.c2, self.anisotropy = (
            Estimate(entry.get(field, {}), entry.get("channels", []), arrays, resamples)
            for field in ("mass", "c2", "anisotropy")
        )

    def __repr__(self) -> str:
        return f"{self.pattern}: {self.status}, mass {self.mass}, c² {self.c2}, χ²/dof = {self.chi2:.1f}/{self.dof}"
