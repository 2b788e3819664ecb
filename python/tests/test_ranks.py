import os
import subprocess
import sys
from pathlib import Path

import evofit
import numpy as np

PROGRAM = """
import sys, evofit, numpy
try:
    result = evofit.fit(numpy.load(sys.argv[1]), bootstrap=20, out=sys.argv[2])
    print(result.document["run"]["nodes"], result.channel.energies[0])
except evofit.InputError as error:
    print(error)
"""


def on_two_ranks(folder, *arrays, out="out"):
    """Returns what the program prints on each task of a Slurm step."""
    ranks = []
    for rank, array in enumerate(arrays):
        np.save(folder / f"{rank}.npy", array)
        step = {"SLURM_JOB_ID": "1", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": str(rank)}
        environment = {**os.environ, **step, "PYTHONPATH": str(Path(evofit.__file__).parents[1])}
        command = [sys.executable, "-c", PROGRAM, folder / f"{rank}.npy", folder / out.format(rank)]
        ranks.append(subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True))
    return [rank.communicate()[0].strip() for rank in ranks]


def test_every_rank_gets_the_result_of_one_run(pion, tmp_path):
    alone = evofit.fit(pion, bootstrap=20).channel.energies[0]
    assert on_two_ranks(tmp_path, pion, pion) == [f"2 {alone}"] * 2


def test_no_rank_gets_the_result_of_anothers_data(pion, tmp_path):
    for said in on_two_ranks(tmp_path, pion, pion[1:]):
        assert "different data or settings" in said


def test_ranks_with_their_own_folders_end_up_alone(pion, tmp_path):
    first, second = on_two_ranks(tmp_path, pion, pion[1:], out="out{}")
    assert first.startswith("1 0.") and second.startswith("1 0.") and first != second
