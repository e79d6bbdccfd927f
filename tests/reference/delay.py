"""El-Gohary's equations, as printed."""

import numpy as np


def kalman(y, order=20, process_noise=1e-8, measurement_noise=0.05, initial_variance=1.0):
    """Equations 7 to 11: the innovations, their variances and the last state."""
    state, covariance, past = np.zeros(order), initial_variance * np.eye(order), np.zeros(order)
    innovations, variances = np.empty(len(y)), np.empty(len(y))
    for n, sample in enumerate(y):
        innovations[n] = sample - past @ state
        variances[n] = past @ covariance @ past + measurement_noise
        gain = covariance @ past / variances[n]
        state = state + gain * innovations[n]
        covariance = covariance + process_noise * np.eye(order) - variances[n] * np.outer(gain, gain)
        past = np.concatenate([[sample], past[:-1]])
    return innovations, variances, state


def statsmodels_kalman(y, order=20, process_noise=1e-8, measurement_noise=0.05, initial_variance=1.0):
    """The same three results, from statsmodels' general filter."""
    from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

    identity = np.eye(order)
    model = KalmanFilter(k_endog=1, k_states=order, tolerance=0)
    model.bind(np.array(y, dtype=float))
    pasts = np.lib.stride_tricks.sliding_window_view(np.concatenate([np.zeros(order), y[:-1]]), order)[:, ::-1]
    model["design"] = np.asfortranarray(pasts.T[None])
    model["obs_cov"] = [[measurement_noise]]
    model["transition"] = model["selection"] = identity
    model["state_cov"] = process_noise * identity
    model.initialize_known(np.zeros(order), initial_variance * identity)
    result = model.filter()
    return result.forecasts_error[0], result.forecasts_error_cov[0, 0], result.predicted_state[:, -1]


def autocorrelation(x, max_lag):
    """Equations 12 and 13, about the mean."""
    x = x - x.mean()
    sums = np.array([x[lag:] @ x[: len(x) - lag] / len(x) for lag in range(max_lag + 1)])
    return sums / sums[0]
