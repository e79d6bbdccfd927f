import numpy as np
import pytest

import cosignal as cs


@pytest.mark.parametrize("truth", [0.6, 0.75, 0.9])
def test_long_fractional_noise_gives_its_parameter(truth):
    assert cs.hurst(cs.simulate.long_range(2**17, hurst=truth, rng=0)) == pytest.approx(truth, abs=0.03)


@pytest.mark.parametrize("method", ["order", "pearson", "spearman", "biased"])
@pytest.mark.parametrize("truth", [0.2, 0.5, 0.8])
def test_short_signals_give_it_on_average(method, truth):
    estimates = cs.hurst(cs.simulate.long_range((60, 1000), hurst=truth, rng=1).T, method=method, axis=0)
    assert estimates.mean() == pytest.approx(truth, abs=0.04)


def test_a_constant_row_alone_is_nan():
    with pytest.warns(cs.ConstantSignalWarning) as caught:
        estimates = cs.hurst([np.ones(300), cs.simulate.long_range(300, rng=2)])
    assert (np.isnan(estimates).tolist(), len(caught)) == ([True, False], 1)


def test_a_short_signal_is_refused():
    with pytest.raises(ValueError, match=r"x has 255 samples .* needs at least 256"):
        cs.hurst(np.arange(255))
