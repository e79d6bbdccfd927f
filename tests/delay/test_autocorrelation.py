import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa import stattools

import cosignal as cs
from tests.reference import delay as reference


def signal(shape, coefficients=(1.2, -0.5)):
    return cs.simulate.autoregressive(shape, coefficients, rng=0)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e160, 0), (1e-160, 0), (1, 1e9)])
def test_values_equal_the_equations_and_statsmodels_in_any_units(simd, scale, offset):
    x = np.round(signal(1003) * 1024) / 1024
    moved = x * scale + offset
    assert_allclose(cs.autocorrelation(moved, max_lag=1002).values, reference.autocorrelation(x, 1002), atol=1e-9)
    assert_allclose(cs.pacf(moved, max_lag=45).values, stattools.pacf(x, 45, method="ldb"), atol=1e-9)


def test_the_bound_is_the_normal_quantile_over_root_n():
    x = signal(400)
    assert cs.pacf(x, max_lag=5).bound == pytest.approx(1.959964 / 20)
    assert cs.autocorrelation(x, max_lag=5, alpha=0.01).bound == pytest.approx(2.575829 / 20)


def test_lags_are_in_seconds_with_a_rate():
    assert_allclose(cs.autocorrelation(signal(400), max_lag=0.29, fs=100).lags, np.arange(30) / 100)


@pytest.mark.parametrize("coefficients", [[], [0.9], [1.2, -0.5], [0.3, *[0] * 10, 0.4]])
def test_the_suggested_order_is_the_true_one(coefficients):
    orders = cs.pacf(signal((200, 3000), coefficients), max_lag=40).order
    assert np.mean(orders == len(coefficients)) > 0.96  # 99 %, less 4 binomial errors


def test_the_papers_rule_takes_the_last_lag_beyond_the_bound():
    result = cs.pacf(signal(3000), max_lag=60, rule="pointwise")
    assert result.order == np.flatnonzero(np.abs(result.values) > result.bound)[-1]


def test_automatic_order_serves_the_row_that_needs_most():
    rows = [signal(5000, coefficients) for coefficients in ([], [0.5, 0, 0, -0.3])]
    assert [cs.whiten(x, order="auto").order for x in (*rows, rows)] == [1, 4, 4]


def test_a_predictable_signal_stays_within_one(simd):
    t = np.arange(2000)
    assert (np.abs(cs.pacf(np.sin(0.1 * t) * np.hanning(t.size) ** 4, max_lag=200).values) <= 1).all()


def test_whitening_brings_the_autocorrelation_within_its_bound():
    result = cs.autocorrelation(cs.whiten(signal((20, 5000))).innovations[:, 200:], max_lag=50)
    assert np.mean(np.abs(result.values[:, 1:]) > result.bound) < 0.05 + 4 * 0.007


@pytest.mark.parametrize("function", [cs.pacf, cs.autocorrelation])
def test_undefined_rows_are_nan_alone(function):
    x = signal((3, 200))
    x[0, 7], x[1] = np.inf, 2
    with pytest.raises(ValueError, match=r"x must be finite.*\(0, 7\)"):
        function(x, max_lag=5)
    with pytest.warns(cs.ConstantSignalWarning):
        values = function(x.T, max_lag=5, axis=0, nan_policy="propagate").values
    assert np.isnan(values[:2]).all()
    assert_array_equal(values[2], function(x[2], max_lag=5).values)


@pytest.mark.parametrize("function", [cs.pacf, cs.autocorrelation])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_lag": 50}, "50 samples.*max_lag=50 needs at least 51"),
        ({"max_lag": 0}, "max_lag must be at least"),
        ({"max_lag": 5, "alpha": 5}, "alpha must be"),
    ],
)
def test_bad_options_name_their_cause(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(signal(50), **options)


@pytest.mark.parametrize("function", [cs.pacf, cs.autocorrelation])
def test_the_plot_shows_the_values(function, ax):
    result = function(signal(500), max_lag=10)
    assert result.plot(ax) is ax
    assert any(np.array_equal(line.get_ydata(), result.values) for line in ax.lines)
