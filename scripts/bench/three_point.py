"""The η_s → D_s form factor: evofit with its defaults, beside corrfitter's ladder and 1000 refits."""

import gvar

from . import corrfit
from .jobs import RESAMPLES
from .measure import Bench, duration, fit, reference, rounded, table

TARGET_RATIO = 300


def run(bench: Bench) -> None:
    path = reference("hpqcd_etas_Ds/etas_Ds.txt")
    flags = ["--three-point", "3ptT{T}", "--source", "etas", "--sink", "Ds", "--bootstrap", RESAMPLES]
    ours = fit(path, *flags, repeats=5)
    peer = corrfit.time_job(corrfit.etas_to_ds(path), bench.peer_seconds)
    element = ours.channels[0]["matrix_elements"][0]
    ratio = (peer.ladder + RESAMPLES * peer.refit) / ours.cpu
    row = [
        "η_s → D_s",
        f"{duration(ours.cpu)}, {ours.megabytes:.0f} MB",
        f"{duration(peer.ladder)} + {RESAMPLES} × {duration(peer.refit)}",
        f"**{rounded(ratio)}**",
        gvar.gvar(element["value"], element["error"]),
        peer.parameters["Vnn"][0, 0],
    ]
    table(["Data", "evofit", "corrfitter: ladder + refits", "Ratio", "V00, evofit", "V00, corrfitter"], [row])
    print(f"The target, a ratio of {TARGET_RATIO}, is {'met' if ratio >= TARGET_RATIO else 'MISSED'}.")
