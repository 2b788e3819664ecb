import evofit
import gvar
import numpy as np
import pytest
from evofit._gvar_data import without_gvars


def test_samples_have_the_means_and_covariance_of_the_gvars(pion):
    means = gvar.dataset.avg_data({"a": pion, "b": 1e-30 * pion[:, :9] ** 2})
    samples, _ = without_gvars(means, {})
    joined, errors = np.hstack([samples["a"], samples["b"]]), gvar.sdev(means.flat[:])
    np.testing.assert_allclose(joined.mean(axis=0), gvar.mean(means.flat[:]), rtol=1e-12)
    np.testing.assert_allclose(np.cov((joined / errors).T), gvar.evalcorr(means.flat[:]), atol=1e-8)


def test_gvars_give_the_fit_of_their_configurations(pion):
    options = {"bootstrap": 300, "errors": "best", "tmin": 3}
    expected = evofit.fit(pion, **options).channel
    means = gvar.dataset.avg_data(pion)
    for data in means, list(means), {"pion": means}:
        got = evofit.fit(data, **options).channel
        assert got.energies[0] == pytest.approx(expected.energies[0], abs=0.5 * expected.errors[0])
        assert got.errors[0] == pytest.approx(expected.errors[0], rel=0.3)


def test_channels_of_gvars_stay_correlated(pion):
    means = gvar.dataset.avg_data(pion)
    result = evofit.fit({"a": means, "b": 2 * means}, each=True, bootstrap=100, errors="best")
    a, b = (channel.energy_gvars()[0] for channel in result)
    assert (a - b).sdev < 0.1 * a.sdev


def test_doubtful_gvars_are_named(pion):
    means = gvar.dataset.avg_data(pion)
    with pytest.warns(evofit.EvofitWarning, match="uncorrelated"):
        without_gvars(gvar.gvar(gvar.mean(means), gvar.sdev(means)), {})
    with pytest.raises(evofit.InputError, match="'b'.*gvars alone"):
        evofit.fit({"a": means, "b": pion})
    with pytest.raises(evofit.InputError, match="leave out `resampled`"):
        evofit.fit(means, resampled="jackknife")
