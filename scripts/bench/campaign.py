"""A synthetic study of the size of the paper's: its cost, and whether its answers are right."""

from collections import Counter

import numpy as np

from . import corrfit
from .measure import Bench, duration, fit, rounded, table

RESAMPLES = 1800
PEER_CHANNELS = 8


def run(bench: Bench) -> None:
    files, truths = bench.campaign("campaign", "--channels", bench.channels)
    ours = fit(*files, "--bootstrap", RESAMPLES)
    channels = {channel["name"]: channel for channel in ours.channels}
    fitted = [i for i, truth in enumerate(truths) if channels[truth["name"]]["states"]]
    results = {i: channels[truths[i]["name"]] for i in fitted}

    # The peer's cost grows with a channel's size, so take the middle channel of equal groups by size.
    by_size = sorted(fitted, key=lambda i: len(truths[i]["correlators"]))
    refit = 0.0
    for group in np.array_split(by_size, min(PEER_CHANNELS, len(by_size))):
        i = group[len(group) // 2]
        job = corrfit.campaign_channel(files[i], truths[i], results[i]["correlators"][0]["tmin"])
        refit += len(group) * corrfit.time_job(job, bench.peer_seconds / 2).refit

    grounds = [(results[i]["states"][0], truths[i]["states"][0]["energy"]) for i in fitted]
    pulls = np.array([(found["energy"] - true) / found["error"] for found, true in grounds])
    excited = np.array(
        [
            min(abs(found["energy"] - true["energy"]) for true in truths[i]["states"]) / found["error"]
            for i in fitted
            for found in results[i]["states"][1:]
            if found["resolved"]
        ]
    )
    true_excited = sum(len(truth["states"]) - 1 for truth in truths)
    reduced = np.array([result["chi2"] / result["dof"] for result in results.values()])
    statuses = Counter(channel["status"] for channel in ours.channels)
    table(
        ["Quantity", "Measured"],
        [
            ["Channels, correlators", f"{len(truths)}, {sum(len(truth['correlators']) for truth in truths)}"],
            ["evofit: CPU time, wall time", f"{duration(ours.cpu)}, {duration(ours.wall)}"],
            ["evofit: peak memory", f"{ours.megabytes:.0f} MB"],
            ["corrfitter's refits alone, extrapolated", duration(RESAMPLES * refit)],
            ["Ratio", f"**{rounded(RESAMPLES * refit / ours.cpu)}**"],
            ["Statuses", ", ".join(f"{count} {status}" for status, count in statuses.most_common())],
            ["χ²/dof: mean, spread", f"{reduced.mean():.3f}, {reduced.std():.3f}"],
            ["Ground-state pulls: mean, spread", f"{pulls.mean():.2f}, {pulls.std():.2f}"],
            ["Pulls beyond 3σ, largest", f"{np.sum(abs(pulls) > 3)}, {abs(pulls).max():.1f}"],
            ["Excited states: true, resolved", f"{true_excited}, {len(excited)}"],
            ["Their pulls beyond 3σ, largest", f"{np.sum(excited > 3)}, {excited.max(initial=0):.1f}"],
        ],
    )
