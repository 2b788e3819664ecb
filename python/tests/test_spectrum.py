import evofit
import numpy as np
import pytest

TAU = np.linspace(0, 8, 41)
LEVEL = np.exp(-1.5 * TAU) / (1 + np.exp(-12))
QUICK = {"beta": 8, "bootstrap": 5, "points": 129}


def noisy(values):
    return values + 1e-3 * np.random.default_rng(1).normal(size=np.shape(values))


def assert_one_level(result):
    s = result.channel
    assert s.status == "ok"
    assert s.omega[s.spectrum.argmax()] == pytest.approx(1.5, abs=0.1)
    assert np.trapezoid(s.spectrum, s.omega) == pytest.approx(1, abs=0.02)
    assert s.error.shape == (129,) and s.error.max() > 0


@pytest.mark.parametrize("noise", [1e-3, np.full(41, 1e-3), 1e-6 * np.eye(41)])
def test_errors_or_a_covariance(noise):
    assert_one_level(evofit.spectrum((TAU, noisy(LEVEL), noise), kernel="fermion", **QUICK))


def test_bins():
    assert_one_level(evofit.spectrum((TAU, noisy(np.tile(LEVEL, (200, 1)))), kernel="fermion", **QUICK))


def test_complex_values_and_a_default_model():
    wn = (2 * np.arange(20) + 1) * np.pi / 8
    data = (wn, noisy(1 / (1j * wn - 1.5)), 1e-3)
    model = ([-4, 0, 4], [0.1, 1, 1])
    assert_one_level(evofit.spectrum(data, kernel="fermion-matsubara", default_model=model, omega_max=4, **QUICK))


def test_all_methods_survive_loading(tmp_path):
    data = (TAU, noisy(LEVEL), 1e-3)
    with pytest.warns(evofit.EvofitWarning, match="did not reach"):
        evofit.spectrum(data, kernel="fermion", method="all", reconstructions=2, generations=5, out=tmp_path, **QUICK)
    assert list(evofit.load(tmp_path).channel.others) == ["maxent", "deac", "fesom"]


def test_unequal_arrays_are_refused():
    with pytest.raises(evofit.InputError, match="equally long"):
        evofit.spectrum((TAU, LEVEL[1:]), **QUICK)
