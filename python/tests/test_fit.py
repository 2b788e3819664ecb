import json

import evofit
import gvar
import numpy as np
import pyerrors
import pytest


def energies(data):
    """The best form's energies, which do not depend on how the resamples fall."""
    return evofit.fit(data, bootstrap=100, errors="best").channel.energies


def test_every_kind_of_data_gives_the_same_fit(pion, pion_file):
    expected = energies(pion_file)
    corr = pyerrors.Corr([pyerrors.Obs([column], ["ensemble"]) for column in pion.T])
    kinds = [
        [str(pion_file)],
        pion,
        np.asfortranarray(pion),
        pion.tolist(),
        {"file": pion},
        gvar.dataset.Dataset(str(pion_file)),
        corr,
        {"pion": corr},
    ]
    for data in kinds:
        np.testing.assert_allclose(energies(data)[:2], expected[:2], rtol=1e-3, err_msg=str(type(data)))


def test_axes_are_found_or_stated(pion):
    expected = energies(pion)
    np.testing.assert_array_equal(energies(pion.T), expected)
    sources = np.stack([pion, pion, pion, pion])
    with pytest.raises(evofit.InputError, match="give --axes i,cfg,t"):
        evofit.fit(sources)
    stated = evofit.fit(sources, axes=["avg", "cfg", "t"], bootstrap=100, errors="best")
    np.testing.assert_allclose(stated.channel.energies[0], expected[0], rtol=1e-6)


def test_options_become_flags(pion):
    data = {"a.1": pion, "b/γ": 2 * pion, "c": 3 * pion}
    result = evofit.fit(data, select=["a*", "b*"], each=True, tmin=np.int64(4), tmax=None, first_t=0, bootstrap=120)
    assert result.names == ["a.1", "b/γ"]
    assert [channel.document["correlators"][0]["tmin"] for channel in result] == [4, 4]
    assert len(result["b/γ"].samples.energies) == 120
    assert result[1].amplitudes["b/γ"][0] == pytest.approx(2 * result[0].amplitudes["a.1"][0], rel=0.01)
    with pytest.raises(ValueError, match="2 channels"):
        _ = result.channel
    assert evofit.fit(data, channel={"x": "c"}, bootstrap=120).names == ["x"]


def test_nothing_is_left_on_disk_without_out(pion, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    energies(pion)
    assert not list(tmp_path.iterdir())


def test_an_mpi_rank_fits_its_own_data(pion, monkeypatch):
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "4")
    monkeypatch.setenv("OMPI_COMM_WORLD_RANK", "2")
    assert evofit.fit(pion).document["run"]["nodes"] == 1


def test_load_gives_what_fit_gave(pion, tmp_path):
    fitted = evofit.fit(pion, out=tmp_path, bootstrap=100)
    loaded = evofit.load(tmp_path)
    assert loaded.document == fitted.document
    np.testing.assert_array_equal(loaded.channel.samples.energies, fitted.channel.samples.energies)


def test_errors_carry_the_programs_message(pion, tmp_path):
    with pytest.raises(evofit.InputError, match="did you mean --tmin"):
        evofit.fit(pion, tmni=3)
    with pytest.raises(evofit.InputError, match="-missing.txt"):
        evofit.fit("-missing.txt")
    with pytest.raises(evofit.InputError, match="has finished"):
        evofit.load(tmp_path)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"a": [[1.0, 2.0], [1.0]]}, "'a': the rows differ"),
        ([["1.0", "0.5"]], "found str"),
        (np.ma.masked_greater([[1.0, 9.0]], 5), "masked"),
        ({}, "no correlator"),
        ({1: [[1.0]], "1": [[1.0]]}, "its own name"),
    ],
)
def test_data_that_are_no_table_are_refused(data, message):
    with pytest.raises(evofit.InputError, match=message):
        evofit.fit(data)


def test_noise_has_a_warning_and_no_states():
    with pytest.warns(evofit.EvofitWarning):
        channel = evofit.fit(np.random.default_rng(1).normal(size=(200, 32))).channel
    assert channel.status == "no-signal"
    assert channel.energies.size == 0
    with pytest.raises(evofit.EvofitError, match="no-signal"):
        channel.energy_gvars()


def test_a_failed_channel_raises_with_the_others(stored, tmp_path, monkeypatch):
    document = json.loads((stored / "result.json").read_text())
    document["channels"][0].update(status="failed", warnings=["the cause"])
    (tmp_path / "result.json").write_text(json.dumps(document) + "\n")
    program = tmp_path / "evofit"
    program.write_text(f"#!/bin/sh\ncat '{tmp_path}/result.json'\necho 'evofit: 1 channel failed' >&2\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("EVOFIT_BINARY", str(program))
    with pytest.raises(evofit.FitError, match="^1 channel failed\n.*: the cause$") as raised:
        evofit.fit("any")
    assert raised.value.result["staggered"].status == "ok"


def test_oscillating_takes_booleans(pion):
    for value, mode in (True, "on"), (np.False_, "off"):
        result = evofit.fit(pion, oscillating=value, bootstrap=20)
        assert result.document["provenance"]["channels"][0]["settings"]["oscillating"] == mode


def test_jackknife_samples_give_the_fit_of_their_configurations(pion):
    samples = (pion.sum(axis=0) - pion) / (len(pion) - 1)
    got = evofit.fit(samples, resampled="jackknife", bootstrap=100, errors="best").channel
    expected = evofit.fit(pion, bootstrap=100, errors="best").channel
    np.testing.assert_allclose([got.energies[0], got.errors[0]], [expected.energies[0], expected.errors[0]], rtol=1e-3)


def test_complex_matrix_gives_levels_and_overlaps():
    random, t = np.random.default_rng(1), np.arange(20)
    z = np.array([[1, 0.3 + 0.4j, 0.2], [0.5j, 1, 0.1], [0.2, 0.3, 1]])
    exact = np.einsum("in,jn,nt->ijt", z, z.conj(), np.exp(-np.outer([0.3, 0.4, 3], t)))
    noise = random.normal(size=(200, 3, 3, 20, 2)) @ [1, 1j]
    data = {"C": exact + 0.01 * np.exp(-0.3 * t) * noise}
    options = {"axes": "cfg,i,j,t", "matrix": "C.{i}.{j}", "operators": [0, 1], "gevp": True, "t0": 3, "td": 7}
    channel = evofit.fit(data, bootstrap=200, **options).channel
    assert (channel.document["gevp"]["t0"], channel.document["gevp"]["td"]) == (3, 7)
    assert list(channel.spare[:3]) == [False, False, True] and not channel.backward.any()
    assert np.all(abs(channel.energies[:2] - [0.3, 0.4]) < 4 * channel.errors[:2])
    assert np.allclose([channel.overlaps[name][:2] for name in "01"], z[:2, :2], atol=0.05)
