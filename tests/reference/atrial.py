"""The atrial index as a NumPy and SciPy user would write it."""

import numpy as np
from scipy import signal


def envelope(x, fs, band=(40, 250), cutoff=20):
    passed = signal.sosfiltfilt(signal.butter(3, band, "bandpass", fs=fs, output="sos"), x)
    return signal.sosfiltfilt(signal.butter(3, cutoff, fs=fs, output="sos"), np.abs(passed))


def order_coefficient(x, y):
    order = np.argsort(x)
    ordered = x[order]
    weights = ordered - ordered[::-1]
    return weights @ y[order] / (weights @ np.sort(y))


def organization(x, y, fs, band=(40, 250), cutoff=20, segment=1.0, max_lag=0.1, coefficient=order_coefficient):
    x, y = envelope(x, fs, band, cutoff), envelope(y, fs, band, cutoff)
    n, most = round(segment * fs), round(max_lag * fs)
    values, lags = [], []
    for start in range(0, len(x) - n + 1, n):
        a, b = x[start : start + n], y[start : start + n]
        scan = [
            coefficient(a[max(-k, 0) : n - max(k, 0)], b[max(k, 0) : n + min(k, 0)]) for k in range(-most, most + 1)
        ]
        values.append(max(scan))
        lags.append((np.argmax(scan) - most) / fs)
    return np.array(values), np.array(lags)
