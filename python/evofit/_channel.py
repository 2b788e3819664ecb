"""One channel of discrete energy levels."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import EvofitError
from ._gvars import Floats, Resamples
from ._three_point import MatrixElement, matrix_elements


@dataclass(frozen=True)
class Samples:
    """A channel's results on each resample, one to a row. The rows of failed resamples are NaN.

    Row k of every channel of an ensemble comes from the same draw of configurations.
    The `overlaps` of a complex matrix are their moduli.
    """

    energies: Floats
    amplitudes: dict[str, Floats]
    chi2_dof: Floats
    good: NDArray[np.bool_]
    matrix_elements: Floats
    overlaps: dict[str, Floats] = field(default_factory=dict)


class Channel:
    """The fit of one channel. Every array runs over its states, which ascend in energy.

    After a GEVP its levels come first. `overlaps` and `overlap_errors` are by operator of a matrix.
    `amplitudes` and `amplitude_errors` are by correlator, and hold 0 for a state that the
    correlator lacks. After a three-point fit, `hadrons` names each state's two-point function, and
    `matrix_elements` starts with those of the ground states. `document` is the channel's entry in result.json.
    """

    def __init__(self, entry: dict[str, Any], arrays: dict[str, NDArray[Any]], resamples: Resamples) -> None:
        self.document = entry
        self.name: str = entry["name"]
        self.status: str = entry["status"]
        self.chi2: float = entry["chi2"]
        self.dof: int = entry["dof"]
        self.p_value: float = entry["p_value"]
        self.warnings: list[str] = entry["warnings"]
        self.notes: list[str] = entry["notes"]
        self.energies: Floats = self._of_states("energy", float)
        self.errors: Floats = self._of_states("error", float)
        self.stat_errors: Floats = self._of_states("stat_error", float)
        self.oscillating: NDArray[np.bool_] = self._of_states("oscillating", bool)
        self.resolved: NDArray[np.bool_] = self._of_states("resolved", bool)
        self.backward: NDArray[np.bool_] = self._of_states("backward", bool)
        self.spare: NDArray[np.bool_] = self._of_states("spare", bool)
        self.hadrons: NDArray[np.str_] = np.array([state.get("hadron", "") for state in entry["states"]], dtype=str)
        self.matrix_elements: list[MatrixElement] = matrix_elements(entry)
        self.overlaps: dict[str, NDArray[Any]] = {}
        self.overlap_errors: dict[str, Floats] = {}
        for operator in entry.get("operators", []):
            phases = self._of_terms(operator, "phase")
            moduli = self._of_terms(operator, "amplitude")
            self.overlaps[operator["name"]] = moduli * np.exp(1j * phases) if phases.any() else moduli
            self.overlap_errors[operator["name"]] = self._of_terms(operator, "error")
        terms = [term for correlator in entry["correlators"] for term in correlator["terms"]]
        self.amplitudes = self._by_owner("correlators", np.array([term["amplitude"] for term in terms]))
        self.amplitude_errors = self._by_owner("correlators", np.array([term["error"] for term in terms]))
        self._arrays = arrays
        self._resamples = resamples

    @property
    def samples(self) -> Samples:
        """The energies, amplitudes, overlaps, matrix elements and χ²/dof of every resample."""
        return self._samples("")

    @property
    def statistical_samples(self) -> Samples | None:
        """The same with only the noise of the data moving them, or None if the run did not store them."""
        return self._samples("statistical_") if "statistical_energies" in self._arrays else None

    def _samples(self, prefix: str) -> Samples:
        if not self.energies.size:
            raise EvofitError(f"channel {self.name!r} has no states; its status is {self.status}")
        if not self._arrays:
            raise EvofitError(f"channel {self.name!r} has no samples; load the whole --out folder of its run")
        if not np.array_equal(self._arrays["central_energies"], self.energies):
            raise EvofitError(f"the samples of channel {self.name!r} are from another run; fit it again")
        good = ~self._arrays["failed"]

        def table(name: str) -> Floats:
            return np.where(good[:, None], self._arrays.get(prefix + name, np.empty((len(good), 0))), np.nan)

        return Samples(
            energies=table("energies"),
            amplitudes=self._by_owner("correlators", table("amplitudes")),
            chi2_dof=np.where(good, self._arrays["chi2_dof"], np.nan),
            good=good,
            matrix_elements=table("matrix_elements"),
            overlaps=self._by_owner("operators", table("overlaps")) if prefix + "overlaps" in self._arrays else {},
        )

    def energy_gvars(self) -> NDArray[Any]:
        """The energies with their total errors, correlated with every other gvar of this run."""
        samples = self.samples
        return self._gvars(self.energies, self.errors, samples.energies, samples.good)

    def amplitude_gvars(self) -> dict[str, NDArray[Any]]:
        """Each correlator's amplitudes with their errors, correlated with every other gvar of this run."""
        samples = self.samples
        return {
            name: self._gvars(self.amplitudes[name], self.amplitude_errors[name], rows, samples.good)
            for name, rows in samples.amplitudes.items()
        }

    def overlap_gvars(self) -> dict[str, NDArray[Any]]:
        """Each operator's overlaps, or their moduli if complex, correlated with every other gvar of this run."""
        samples = self.samples
        if self.overlaps and not samples.overlaps:
            raise EvofitError(f"channel {self.name!r} was stored without the samples of its overlaps; fit it afresh")
        operators = {operator["name"]: operator for operator in self.document.get("operators", [])}
        return {
            name: self._gvars(
                self._of_terms(operators[name], "amplitude"), self.overlap_errors[name], rows, samples.good
            )
            for name, rows in samples.overlaps.items()
        }

    def matrix_element_gvars(self) -> dict[str, dict[str, Any]]:
        """By current and label, as in ["3pt"]["V00"], and correlated with every other gvar of this run."""
        samples, elements = self.samples, self.matrix_elements
        values, errors = np.array([e.value for e in elements]), np.array([e.error for e in elements])
        gvars = self._gvars(values, errors, samples.matrix_elements, samples.good)
        by_current: dict[str, dict[str, Any]] = {}
        for element, made in zip(elements, gvars, strict=True):
            by_current.setdefault(element.current, {})[element.label] = made
        return by_current

    def _gvars(self, values: Floats, errors: Floats, rows: Floats, good: NDArray[np.bool_]) -> NDArray[Any]:
        return self._resamples.gvars([self.name], values, errors, rows, good)

    def _of_states(self, key: str, dtype: type) -> NDArray[Any]:
        return np.array([state.get(key, 0) for state in self.document["states"]], dtype=dtype)

    def _of_terms(self, owner: dict[str, Any], key: str) -> Floats:
        values = np.zeros(len(self.energies))
        for term in owner["terms"]:
            values[term["state"]] = term.get(key, 0)
        return values

    def _by_owner(self, owners: str, terms: Floats) -> dict[str, Floats]:
        """Spreads a last axis over the terms of all correlators or operators into one array over states for each."""
        spread, first = {}, 0
        for owner in self.document[owners]:
            states = [term["state"] for term in owner["terms"]]
            array = np.zeros((*terms.shape[:-1], len(self.energies)))
            array[..., states] = terms[..., first : first + len(states)]
            spread[owner["name"]], first = array, first + len(states)
        return spread

    def __repr__(self) -> str:
        lines = [f"{self.name}: {self.status}, χ²/dof = {self.chi2:.1f}/{self.dof}, p = {self.p_value:.2g}"]
        for state in self.document["states"]:
            remarks = f" {state['hadron']}" if "hadron" in state else ""
            remarks += " oscillating" * state["oscillating"] + " backward" * state.get("backward", False)
            remarks += " unresolved" * (not state["resolved"])
            lines.append(f"  {state['energy']:.6g} ± {state['error']:.2g}{remarks}")
        for e in self.matrix_elements:
            if e.resolved or e.label == "V00":
                remarks = " unresolved" * (not e.resolved)
                lines.append(f"  {e.current} {e.label} = {e.value:.6g} ± {e.error:.2g}{remarks}")
        return "\n".join(lines)
