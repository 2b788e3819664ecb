"""Write a pion with a mass of 0.3 and an excited state, as Hadrons does: a file for each trajectory.

Usage: write_hadrons.py FOLDER
"""

import sys
from pathlib import Path

import h5py
import numpy as np

PERIOD = 32


def main() -> None:
    random = np.random.default_rng(1)
    t = np.arange(PERIOD)
    mean = sum(np.exp(-energy * t) + np.exp(-energy * (PERIOD - t)) for energy in (0.3, 0.9))
    for trajectory in range(20, 2020, 20):
        with h5py.File(Path(sys.argv[1]) / f"pion.{trajectory}.h5", "w") as file:
            # The numbering of the groups differs between files; only their attributes can be trusted.
            for number, gamma in enumerate(random.permutation(["Gamma5", "Identity"])):
                group = file.create_group(f"meson/meson_{number}")
                group.attrs["gamma_snk"] = group.attrs["gamma_src"] = np.array([gamma], "S")
                real, imaginary = 0.01 * mean * random.normal(size=(2, PERIOD))
                values = np.rec.fromarrays([real + mean * (gamma == "Gamma5"), imaginary], names="re,im")
                group.create_dataset("corr", data=values, chunks=(PERIOD,), fletcher32=True)


if __name__ == "__main__":
    main()
