import json
import shutil

import evofit
import gvar
import numpy as np
import pytest


def test_gvars_have_the_total_errors_and_the_samples_correlations(four_file):
    channel = evofit.fit(four_file, bootstrap=200).channel
    name, amplitudes = list(channel.amplitude_gvars().items())[-1]
    held = channel.amplitude_errors[name] > 0
    gvars = np.concatenate([channel.energy_gvars(), amplitudes[held]])
    samples = np.hstack([channel.samples.energies, channel.samples.amplitudes[name][:, held]])[channel.samples.good]
    np.testing.assert_allclose(gvar.mean(gvars), [*channel.energies, *channel.amplitudes[name][held]])
    np.testing.assert_allclose(gvar.sdev(gvars), [*channel.errors, *channel.amplitude_errors[name][held]])
    np.testing.assert_allclose(gvar.evalcorr(gvars), np.corrcoef(samples.T), atol=1e-9)


@pytest.mark.parametrize("errors", ["average", "best"])
def test_a_gap_has_the_samples_error_when_one_form_dominates(errors):
    t = np.arange(20)
    noise = np.random.default_rng(3).normal(size=(2000, len(t)))
    data = (np.exp(-0.3 * t) + np.exp(-0.8 * t)) * (1 + 0.002 * noise)
    channel = evofit.fit(data, tmin=1, model="exp", errors=errors).channel
    assert channel.document["forms"][0]["weight"] > 0.7
    e, samples = channel.energy_gvars(), channel.samples.energies
    gap = e[1] - e[0]
    assert gap.sdev == pytest.approx(np.nanstd(samples[:, 1] - samples[:, 0]), rel=0.1)
    assert gap.mean == pytest.approx(0.5, abs=4 * gap.sdev)


def test_channels_of_one_ensemble_stay_correlated(pion):
    lighter = pion[:, :12]
    heavier = lighter * np.exp(-0.05 * np.arange(12))
    result = evofit.fit({"light": lighter, "heavy": heavier}, each=True, model="exp", errors="best", bootstrap=300)
    light, heavy = (result[name].energy_gvars()[0] for name in ("light", "heavy"))
    assert (heavy - light).sdev < 0.5 * light.sdev
    rows = np.array([channel.samples.energies[:, 0] for channel in result])
    expected = np.corrcoef(rows[:, ~np.isnan(rows).any(axis=0)])[0, 1]
    assert gvar.corr(light, heavy) == pytest.approx(expected, abs=0.02)


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "copy")


def change_samples(folder, change):
    path = folder / "samples" / f"{evofit.load(folder).document['provenance']['channels'][0]['file_stem']}.npz"
    arrays = dict(np.load(path))
    change(arrays)
    np.savez(path, **arrays)


def test_failed_resamples_are_left_out(copy):
    def fail_two(arrays):
        arrays["energies"][[0, 5]] = 1e6
        arrays["failed"][:] = False
        arrays["failed"][[0, 5]] = True

    change_samples(copy, fail_two)
    channel = evofit.load(copy)[0]
    assert np.isnan(channel.samples.energies[[0, 5]]).all()
    kept = np.delete(channel.samples.energies, [0, 5], axis=0)
    np.testing.assert_allclose(gvar.evalcorr(channel.energy_gvars()), np.corrcoef(kept.T), atol=1e-9)


def test_samples_of_another_run_are_refused(copy):
    change_samples(copy, lambda arrays: arrays.update(central_energies=arrays["central_energies"] + 1e-9))
    with pytest.raises(evofit.EvofitError, match="another run"):
        evofit.load(copy)[0].energy_gvars()


def test_a_result_file_alone_has_values_but_no_gvars(stored, tmp_path):
    channel = evofit.load(shutil.copy(stored / "result.json", tmp_path / "saved.json"))[0]
    assert channel.energies[0] == evofit.load(stored)[0].energy_gvars()[0].mean
    with pytest.raises(evofit.EvofitError, match="no samples"):
        channel.energy_gvars()


def test_samples_cut_short_are_named(copy):
    path = next((copy / "samples").iterdir())
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(evofit.InputError, match=f"{path.name} is damaged"):
        evofit.load(copy)


def test_a_later_format_is_refused(copy):
    (copy / "result.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(evofit.InputError, match="newer evofit"):
        evofit.load(copy)
