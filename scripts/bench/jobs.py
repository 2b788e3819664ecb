"""Whole jobs on real data: evofit with its defaults, beside corrfitter's ladder and 1000 refits."""

from collections.abc import Iterator

import gvar

from . import corrfit
from .measure import Bench, duration, fit, reference, rounded, table

RESAMPLES = 1000
JOBS = [
    ("η_s", "hpqcd_etas/etas.data", [], corrfit.etas),
    ("D_s", "hpqcd_etas_Ds/etas_Ds.txt", ["--select", "Ds"], corrfit.ds),
    ("η_b matrix", "hpqcd_etab_matrix/etab_1s0.txt", ["--matrix", "1s0.{i}{j}", "--first-t", "1"], corrfit.etab),
]


def run(bench: Bench) -> None:
    paths = [reference(file) for _, file, _, _ in JOBS]

    def rows() -> Iterator[list[object]]:
        for path, (name, _, flags, peer_job) in zip(paths, JOBS, strict=True):
            ours = fit(path, *flags, repeats=11)
            peer = corrfit.time_job(peer_job(path), bench.peer_seconds)
            ground = ours.channels[0]["states"][0]
            yield [
                name,
                f"{duration(ours.cpu)}, {ours.megabytes:.0f} MB",
                f"{duration(peer.ladder)} + {RESAMPLES} × {duration(peer.refit)}",
                f"**{rounded((peer.ladder + RESAMPLES * peer.refit) / ours.cpu)}**",
                gvar.gvar(ground["energy"], ground["error"]),
                peer.ground_state,
            ]

    table(
        ["Data", "evofit", "corrfitter: ladder + refits", "Ratio", "E0, evofit", "E0, corrfitter"],
        rows(),
    )
