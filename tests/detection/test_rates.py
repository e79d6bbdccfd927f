"""Quick versions of the accuracy and paper scripts. Each bound allows four standard errors."""

import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

import cosignal as cs
from bench.accuracy import detection as accuracy
from bench.papers import detection as paper


def error(rate, trials):
    return 4 * np.sqrt(rate * (1 - rate) / trials)


@pytest.fixture(scope="module")
def ecg(data):
    return accuracy.paper_ecg(data)


@pytest.mark.parametrize("name", accuracy.USUAL_NOISES)
def test_the_default_false_alarm_rate_is_true(name):
    assert accuracy.false_alarms(accuracy.USUAL_NOISES[name], 800, 1024) == pytest.approx(0.05, abs=error(0.05, 800))


@pytest.mark.parametrize("statistic", accuracy.STATISTICS)
def test_steep_and_narrow_spectra_raise_no_more_false_alarms(statistic):
    noises = enumerate(accuracy.HARD_NOISES.values())
    rates = [accuracy.false_alarms(noise, 300, 251, seed, statistic=statistic) for seed, noise in noises]
    assert max(rates) < 0.07 + error(0.07, 300)
    assert 0.03 < np.mean(rates) < 0.07 + error(0.07, 300 * len(rates))


def test_the_papers_window_needs_a_calibrated_threshold():
    options = {"statistic": "katz", "edges": "tukey", "alternative": "less", "n_surrogates": 19}
    noise = np.random.default_rng(1).standard_normal((1000, 512))
    assert accuracy.false_alarms(accuracy.white, 100, 512, **options) > 0.5
    calibrated = accuracy.false_alarms(accuracy.white, 1000, 512, noise=noise, **options)
    assert calibrated == pytest.approx(0.05, abs=error(0.05, 500))  # the threshold has an error of its own


@pytest.mark.parametrize(
    ("statistic", "snr", "least"), [("higuchi", 5, 0.9), ("higuchi", 8, 0.99), ("kurtosis", 0, 0.9)]
)
def test_the_papers_ecg_is_detected(ecg, statistic, snr, least):
    assert accuracy.power(ecg, snr, 300, statistic=statistic) >= least - error(least, 300)


def test_figure_4_surrogates_see_the_pulse_where_normality_tests_go_blind():
    weak, strong = paper.pulse_rates(512, -20, 100), paper.pulse_rates(512, 20, 100)
    assert weak["Higuchi"] < 0.2 < 0.95 < strong["Higuchi"]
    assert weak["Shapiro–Wilk"] > 0.9 > 0.5 > strong["Shapiro–Wilk"]


def test_figure_5_interpolates_the_crossing():
    assert paper.half_way([0, 10], [0.4, 0.8]) == "above 2.5"
    assert paper.half_way([0, 10], [1, 0]) == "below 5.0"


def test_figure_6_is_calibrated_and_finds_the_ecg(ecg):
    rates = paper.ecg_rates(ecg, [8], 100)
    assert all(on_noise < 0.05 + error(0.05, 50) for on_noise, _ in rates.values())
    assert min(rates["Higuchi, Tukey window, both sides"][1], rates["Kurtosis"][1]) > 0.9


def test_the_kolmogorov_smirnov_distance_is_scipys():
    x = np.random.default_rng(0).random((1, 50))
    assert paper.ks_distance(x)[0] == pytest.approx(scipy.stats.kstest(scipy.stats.zscore(x[0]), "norm").statistic)


def test_the_pulse_is_normal_symmetric_and_starts_at_zero():
    pulse = cs.simulate.gaussian_pulse()
    assert_allclose(np.sort(pulse), scipy.stats.norm.ppf((np.arange(256) + 0.5) / 256).repeat(2))
    assert_allclose(pulse, -pulse[::-1], atol=1e-12)
    assert abs(pulse[0]) < 0.01
    assert [len(cs.simulate.gaussian_pulse(length)) for length in range(4, 9)] == [4, 5, 6, 7, 8]


def test_matched_noise_has_the_signals_spectrum_at_the_given_ratio():
    x = cs.simulate.gaussian_pulse(101) + 4
    noise = cs.simulate.matched_noise([x, x], snr=-20, rng=0)
    assert_allclose(np.abs(np.fft.rfft(noise)), [10 * np.abs(np.fft.rfft(x - x.mean()))] * 2, atol=1e-9)
    assert not np.allclose(*noise)
