import numpy as np
import pytest
from scipy import signal

import cosignal as cs
from cosignal import simulate

SINE = simulate.sine()


@pytest.mark.parametrize("made", [SINE, simulate.spike_train(), simulate.alpha_wave(rng=0)])
def test_the_papers_signals_are_standardised(made):
    assert (len(made), made.mean(), made.var()) == pytest.approx((1000, 0, 1))


def test_the_alpha_wave_lies_in_its_band():
    frequencies, power = signal.welch(simulate.alpha_wave(50_000, fs=250, rng=0), fs=250, nperseg=1000)
    assert power[(frequencies >= 7) & (frequencies <= 13)].sum() > 0.98 * power.sum()


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.9])
def test_fractional_noise_has_its_covariance(hurst):
    x, k = simulate.long_range((40_000, 13), hurst=hurst, rng=0), np.arange(13)
    expected = ((k + 1) ** (2 * hurst) - 2 * k ** (2 * hurst) + abs(k - 1) ** (2 * hurst)) / 2
    np.testing.assert_allclose((x[:, :1] * x).mean(0), expected, atol=0.03)


def test_autoregressive_noise_is_stationary_from_its_first_sample():
    assert simulate.autoregressive((5000, 2), [0.95], rng=0)[:, 0].var() == pytest.approx(1 / (1 - 0.95**2), rel=0.1)
    with pytest.raises(ValueError, match="must give a stationary process"):
        simulate.autoregressive(10, [1.0])


def test_the_models_follow_their_equations():
    noise = np.random.default_rng(5).standard_normal(1000)
    mixed = 0.6 * SINE + 0.8 * noise
    np.testing.assert_allclose(simulate.lm1(SINE, alpha=0.3, rng=5), [SINE, SINE + 0.3 * noise])
    np.testing.assert_allclose(simulate.lm2(SINE, rho=0.6, rng=5), [SINE, mixed])
    np.testing.assert_allclose(simulate.nm(SINE, rho=0.6, beta=4, rng=5), [16 * SINE * abs(SINE), np.exp(4 * mixed)])


@pytest.mark.parametrize("delay", [30, -30])
def test_a_positive_delay_makes_y_follow(delay):
    x, y = simulate.lm3(simulate.long_range(1030, rng=0), alpha=1, delay=delay, rng=1)
    assert (len(x), cs.cross_correlation(x, y, max_lag=100).peak_lag) == (1000, delay)
