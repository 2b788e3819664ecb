import evofit
import h5py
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


def test_bounds_and_samples():
    s = evofit.spectrum((TAU, noisy(LEVEL), 1e-3), kernel="fermion", smear=0.5, window=(-3, 0), **QUICK).channel
    truth = np.exp(-2 * (s.smeared.omega - 1.5) ** 2) / np.sqrt(np.pi / 2)
    assert np.mean((s.smeared.low <= truth) & (truth <= s.smeared.high)) > 0.9
    assert s.windows[0]["from"] == -3 and s.windows[0]["high"] < 0.01
    assert s.samples.shape == (5, 129) and s.samples.std(axis=0, ddof=1) == pytest.approx(s.error)


def test_a_vector_with_its_errors_as_a_self_energy(tmp_path):
    np.save(tmp_path / "sigma.npy", noisy(2 + 1 / (1j * (2 * np.arange(40) + 1) * np.pi / 8 - 1.5)))
    np.save(tmp_path / "errors.npy", np.full(40, 1e-3))
    options = {"kernel": "fermion-matsubara", "errors_file": tmp_path / "errors.npy", "self_energy": True}
    s = evofit.spectrum(tmp_path / "sigma.npy", trust_errors=True, **options, **QUICK).channel
    assert s.constant["value"] == pytest.approx(2, abs=1e-3)
    assert np.interp(0, s.omega, s.real) == pytest.approx(2 - 1 / 1.5, abs=0.01)


@pytest.mark.parametrize("domain", ["mesh", "mesh/domain"])
def test_triqs(tmp_path, domain):
    """Two levels, at 1.5 and -1, are mixed by an angle whose cosine is 0.8."""
    wn = (2 * np.arange(-30, 30) + 1) * np.pi / 8
    mixing = np.array([[0.8, -0.6], [0.6, 0.8]])
    g = (
        noisy(np.einsum("ik,nk,jk->nij", mixing, 1 / (1j * wn[:, None] - [1.5, -1]), mixing))
        + 1j * noisy(np.zeros((2, 2, 60))).T
    )
    with h5py.File(tmp_path / "g.h5", "w") as file:
        for name, values in {"G_iw/up": g, "G_tau/up": -noisy(LEVEL)[:, None, None]}.items():
            file[f"{name}/data"] = np.stack([values.real, values.imag], axis=-1)
            file[f"{name}/{domain}/beta"], file[f"{name}/{domain}/statistic"] = 8.0, "F"
        file["G_iw/up/mesh/positive_freq_only"] = 0
        file["G_tau/up/mesh"].attrs["Format"] = "MeshImTime"

    def upper_weights(**options):
        with pytest.warns(evofit.EvofitWarning, match="no errors"):
            result = evofit.spectrum(tmp_path / "g.h5", bootstrap=0, window=(0.2, 9), **options)
        return {s.name: s.windows[0]["value"] for s in result}

    diagonal = {"G_iw/up.0.0": 0.64, "G_iw/up.1.1": 0.36}
    assert upper_weights(kernel="fermion-matsubara") == pytest.approx(diagonal, abs=0.02)
    assert upper_weights(kernel="fermion-matsubara", signed=True) == pytest.approx({"g": 0.48}, abs=0.05)
    assert upper_weights(kernel="fermion") == pytest.approx({"g": 1}, abs=0.02)
    for options, remedy in [({}, "give --kernel fermion"), ({"kernel": "fermion", "beta": 9}, "has β = 8")]:
        with pytest.raises(evofit.InputError, match=remedy):
            evofit.spectrum(tmp_path / "g.h5", **options)
