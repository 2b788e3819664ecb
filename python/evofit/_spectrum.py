"""One channel with a continuous spectrum."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._gvars import Floats

_FIRST_METHOD_ONLY = ("smeared", "windows", "moments", "constant", "real", "real_error")


class Smeared:
    """The spectrum smeared by a Gaussian of standard deviation `width`.

    At each of `omega`, `low` and `high` are 95% bounds over every spectrum that fits the data.
    """

    def __init__(self, entry: dict[str, Any]) -> None:
        self.width: float = entry["width"]
        self.omega: Floats = np.array(entry["omega"], dtype=float)
        self.value: Floats = np.array(entry["value"], dtype=float)
        self.low: Floats = np.array(entry["low"], dtype=float)
        self.high: Floats = np.array(entry["high"], dtype=float)


class Spectrum:
    """A spectrum on the frequencies `omega`, with the band `error`.

    `peaks` lists dicts with a `position`, its `error`, a `height`, a `width` and more. `others`
    holds the other methods' spectra by name, after `method="all"`. `document` is the channel's
    entry in result.json.

    `smeared`, `windows` and `moments` hold the numbers with bounds; the last two list dicts with a
    `value`, `low` and `high`. `constant` is a dict with a `value` and its `error`, and `real` a
    self-energy's real part. `samples` holds the resamples or reconstructions, one to a row. Each is
    None or empty where the run has none.
    """

    def __init__(self, entry: dict[str, Any], arrays: Mapping[str, Floats] | None = None) -> None:
        self.document = entry
        self.name: str = entry["name"]
        self.status: str = entry["status"]
        self.method: str = entry["method"]
        self.q: float | None = entry.get("q")
        self.chi2: float = entry["chi2"]
        self.warnings: list[str] = entry["warnings"]
        self.notes: list[str] = entry["notes"]
        self.omega: Floats = np.array(entry["omega"], dtype=float)
        self.spectrum: Floats = np.array(entry["spectrum"], dtype=float)
        self.error: Floats = np.array(entry["error"], dtype=float)
        self.weight: float = entry["weight"]["value"]
        self.peaks: list[dict[str, Any]] = entry["peaks"]
        self.smeared: Smeared | None = Smeared(entry["smeared"]) if "smeared" in entry else None
        self.windows: list[dict[str, float]] = entry.get("windows", [])
        self.moments: list[dict[str, float]] = entry.get("moments", [])
        self.constant: dict[str, float] | None = entry.get("constant")
        self.real: Floats | None = np.array(entry["real"], dtype=float) if "real" in entry else None
        self.samples: Floats | None = (arrays or {}).get("spectra")
        shared = {key: value for key, value in entry.items() if key not in _FIRST_METHOD_ONLY}
        self.others: dict[str, Spectrum] = {
            other["method"]: Spectrum({**shared, **other, "others": []}) for other in entry.get("others", [])
        }

    def __repr__(self) -> str:
        lines = [f"{self.name}: {self.status}, weight {self.weight:.5g}"]
        for peak in self.peaks:
            remark = "" if peak["resolved"] else ", unresolved"
            lines.append(f"  peak at {peak['position']:.4g} ± {peak['error']:.2g}, width {peak['width']:.3g}{remark}")
        for window in self.windows:
            lines.append("  weight from {from:g} to {to:g} lies between {low:.4g} and {high:.4g}".format(**window))
        return "\n".join(lines)
