import re

import evofit
import gvar
import numpy as np
import pytest
from conftest import synthesise

ENDS = {"three_point": "{current}.T{T}", "source": "light", "sink": "heavy"}


@pytest.fixture(scope="module")
def transition(tmp_path_factory):
    return synthesise(tmp_path_factory.mktemp("data"), "transition")


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def channel(transition, out):
    return evofit.fit(transition, bootstrap=200, out=out, **ENDS).channel


def test_the_first_element_joins_the_ground_states(channel, transition):
    ground = channel.matrix_elements[0]
    truth = float(re.search(r"true V00 of V: (\S+)", transition.read_text())[1])
    assert (ground.current, ground.label) == ("V", "V00")
    assert list(channel.hadrons[[ground.source_state, ground.sink_state]]) == ["light", "heavy"]
    assert ground.value == pytest.approx(truth, abs=4 * ground.error)
    assert f"V V00 = {ground.value:.6g}" in repr(channel)


def test_labels_are_the_programs(channel, out):
    rows = (out / "matrix_elements.csv").read_text().splitlines()[1:]
    labels = [element.label for element in channel.matrix_elements]
    assert labels == [row.split(",")[3] for row in rows]
    assert any("o" in label for label in labels)


def test_elements_are_correlated_with_energies_and_amplitudes(channel):
    ground, samples = channel.matrix_elements[0], channel.samples
    source, sink = ground.source_state, ground.sink_state
    v00 = channel.matrix_element_gvars()["V"]["V00"]
    gvars = [v00, channel.energy_gvars()[sink], channel.amplitude_gvars()["light"][source]]
    rows = np.array([samples.matrix_elements[:, 0], samples.energies[:, sink], samples.amplitudes["light"][:, source]])
    assert (v00.mean, v00.sdev) == pytest.approx((ground.value, ground.error))
    np.testing.assert_allclose(gvar.evalcorr(gvars), np.corrcoef(rows[:, samples.good]), atol=1e-9)


def test_a_missing_two_point_function_is_named(transition):
    with pytest.raises(evofit.InputError, match='did you mean "heavy"'):
        evofit.fit(transition, **{**ENDS, "sink": "heav"})


def test_a_two_point_fit_has_no_elements(stored):
    channel = evofit.load(stored)[0]
    assert channel.matrix_element_gvars() == {}
    assert channel.samples.matrix_elements.shape == (len(channel.samples.good), 0)
