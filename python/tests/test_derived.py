import shutil

import evofit
import gvar
import numpy as np
import pytest
from conftest import synthesise

FORMULAS = {"split": "vector.E0 - ps.E0", "late": "ps.A0 * exp(-14 * ps.E0)", "Z": "0.710(3)", "scaled": "split / Z"}


def job(folder, top, vector):
    synthesise(folder, "hyperfine", "--seed", "2")
    path = folder / "job.toml"
    path.write_text(f'data = "hyperfine.txt"\neach = true\n{top}\n[[channel]]\nname = "vector"\n{vector}\n')
    return path


@pytest.mark.parametrize(
    ("top", "vector"),
    [("", ""), ("", "bootstrap = 300"), ("bootstrap = 200", "bootstrap = 900"), ("jackknife = true", "")],
)
def test_formulas_and_gvars_have_the_same_errors(tmp_path, top, vector):
    result = evofit.fit(job(tmp_path, top, vector), derive=FORMULAS)
    ps, heavier = (result[name].energy_gvars()[0] for name in ("ps", "vector"))
    amplitude, derived = result["ps"].amplitude_gvars()["ps"][0], result.derived
    by_hand = {
        "split": heavier - ps,
        "late": amplitude * gvar.exp(-14 * ps),
        "scaled": (heavier - ps) / derived["Z"].gvar(),
    }
    assert by_hand["split"].sdev < 0.6 * ps.sdev
    for name, expected in by_hand.items():
        assert derived[name].value == pytest.approx(expected.mean)
        assert derived[name].error == pytest.approx(expected.sdev, rel=0.05)
        assert gvar.corr(derived[name].gvar(), expected) > 0.98
        assert np.nanstd(derived[name].samples) == pytest.approx(derived[name].error, rel=0.02)
        assert np.linalg.norm(list(derived[name].budget.values())) == pytest.approx(derived[name].error)


def test_channels_that_cannot_be_paired_warn(tmp_path):
    result = evofit.fit(job(tmp_path, "bootstrap = 50", "bin = 3"))
    with pytest.warns(evofit.EvofitWarning, match="lack their correlation"):
        result["ps"].energy_gvars()


def test_report_adds_a_dispersion_and_keeps_a_failure_apart(tmp_path):
    evofit.fit(synthesise(tmp_path, "momenta"), each=True, bootstrap=200, out=tmp_path / "run")
    with pytest.warns(evofit.EvofitWarning, match="does not exist"):
        evofit.report(tmp_path / "run", dispersion="pi_p{n2}", extent=32, derive="odd=pi_p0.Eo0")
    result = evofit.load(tmp_path / "run")
    line = result.dispersions["pi_p{n2}"]
    assert line.c2.value == pytest.approx(0.94, abs=4 * line.c2.error)
    assert (line.c2.gvar() ** -0.5).sdev == pytest.approx(line.anisotropy.error, rel=0.02)
    assert gvar.corr(line.mass.gvar(), result["pi_p0"].energy_gvars()[0]) > 0.5
    assert np.isnan(result.derived["odd"].value)
    with pytest.raises(evofit.EvofitError, match="no value"):
        result.derived["odd"].gvar()


@pytest.mark.parametrize("gevp", [False, True])
def test_overlaps_are_correlated(tmp_path, gevp):
    path = synthesise(tmp_path, "matrix")
    options = {"matrix": "V.{i}{j}", "gevp": gevp, "bootstrap": 200}
    result = evofit.fit(path, derive={"ratio": 'matrix["0"].z0 / matrix["1"].z0'}, **options)
    z = result.channel.overlap_gvars()
    assert z["0"][0].sdev == pytest.approx(result.channel.overlap_errors["0"][0])
    assert (z["0"][0] / z["1"][0]).sdev == pytest.approx(result.derived["ratio"].error, rel=0.05)


def test_a_result_of_the_first_format_can_be_derived_from(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "copy")
    channel = evofit.load(folder)[0]
    result = evofit.report(folder, derive={"twice": f"2 * '{channel.name}'.E0"})
    assert result.derived["twice"].value == 2 * channel.energies[0]
    assert evofit.load(folder)[0].document == channel.document
