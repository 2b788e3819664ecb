import os
import subprocess
from pathlib import Path

import gvar
import pytest

ROOT = Path(__file__).parents[2]
os.environ.setdefault("EVOFIT_BINARY", str(ROOT / "bin" / "evofit"))
os.environ["EVOFIT_INTERFACE"] = "127.0.0.1"


def synthesise(folder, family, *flags):
    path = folder / f"{family}.txt"
    subprocess.run([os.environ["EVOFIT_BINARY"], "synth", family, *flags, "--out", path], check=True)
    return path


@pytest.fixture(scope="session")
def pion_file(tmp_path_factory):
    return synthesise(tmp_path_factory.mktemp("data"), "pion")


@pytest.fixture(scope="session")
def four_file(tmp_path_factory):
    return synthesise(tmp_path_factory.mktemp("data"), "four")


@pytest.fixture(scope="session")
def pion(pion_file):
    """The array of configurations × time slices."""
    (rows,) = gvar.dataset.Dataset(str(pion_file)).toarray().values()
    return rows


@pytest.fixture
def stored():
    """The folder of a run in format 1."""
    return ROOT / "internal" / "report" / "testdata" / "format1"
