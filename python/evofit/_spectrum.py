"""One channel with a continuous spectrum."""

from typing import Any

import numpy as np

from ._gvars import Floats


class Spectrum:
    """A spectrum on the frequencies `omega`, with the band `error`.

    `peaks` lists dicts with a `position`, its `error`, a `height`, a `width` and more. `others`
    holds the other methods' spectra by name, after `method="all"`. `document` is the channel's
    entry in result.json.
    """

    def __init__(self, entry: dict[str, Any]) -> None:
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
        self.others: dict[str, Spectrum] = {
            other["method"]: Spectrum({**entry, **other, "others": []}) for other in entry.get("others", [])
        }

    def __repr__(self) -> str:
        lines = [f"{self.name}: {self.status}, weight {self.weight:.5g}"]
        for peak in self.peaks:
            remark = "" if peak["resolved"] else ", unresolved"
            lines.append(f"  peak at {peak['position']:.4g} ± {peak['error']:.2g}, width {peak['width']:.3g}{remark}")
        return "\n".join(lines)
