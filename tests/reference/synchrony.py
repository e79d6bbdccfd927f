"""Slow, literal transcriptions of EMD and of Shokouh-Alaei and Khalilzadeh's chain."""

import itertools

import numpy as np
from scipy import signal
from scipy.interpolate import CubicSpline

BANDS = [(0.5, 4), (4, 8), (8, 12), (12, 30), (30, 70)]


def phase_coherence(phases):
    return np.abs(np.exp(1j * (phases[..., :, None, :] - phases[..., None, :, :])).mean(axis=-1))


def extrema(h, flat):
    """The times of the maxima and of the minima. A flat top is one extremum, at its middle."""
    steps = np.diff(h)
    moving = np.flatnonzero(np.abs(steps) > flat)
    rising = steps[moving] > 0
    middles = (moving[:-1] + 1 + moving[1:]) / 2
    return middles[rising[:-1] & ~rising[1:]], middles[~rising[:-1] & rising[1:]]


def envelope(h, times):
    values = h[np.ceil(times).astype(int)]
    knots = np.concatenate([-times[:2][::-1], times, 2 * (len(h) - 1) - times[-2:][::-1]])
    heights = np.concatenate([values[:2][::-1], values, values[-2:][::-1]])
    return CubicSpline(knots, heights, bc_type="natural")(np.arange(len(h)))


def meets_rillings_rule(h, upper, lower, turns):
    ratio = np.abs(upper + lower) / np.abs(upper - lower)
    crossings = np.count_nonzero(np.diff(np.sign(h[h != 0])))
    return np.mean(ratio < 0.05) >= 0.95 and np.all(ratio < 0.5) and abs(turns - crossings) <= 1


def emd(x, sifts=10, rilling=False):
    """The modes, the residue, and the sifts that each mode took."""
    rest = np.array(x, dtype=float)
    flat = 1e-12 * np.ptp(rest)
    modes, taken = [], []
    while sum(map(len, extrema(rest, flat))) >= 3:
        h, count = rest, 0
        while count < sifts:
            maxima, minima = extrema(h, flat)
            if len(maxima) + len(minima) < 3:
                break
            upper, lower = envelope(h, maxima), envelope(h, minima)
            if rilling and meets_rillings_rule(h, upper, lower, len(maxima) + len(minima)):
                break
            h, count = h - (upper + lower) / 2, count + 1
        modes.append(h)
        taken.append(count)
        rest = rest - h
    return np.reshape(modes, (-1, len(rest))), rest, taken


def frequency(x, fs):
    return np.gradient(np.unwrap(np.angle(signal.hilbert(x))), axis=-1) * fs / (2 * np.pi)


def split_modes(modes, fs, bands=BANDS):
    hertz = frequency(modes, fs)
    return np.array([np.where((hertz >= low) & (hertz < high), modes, 0).sum(axis=0) for low, high in bands])


def prefilter(x, fs, mains=50, cutoff=70):
    x = x - x[:, :1]
    if cutoff < fs / 2:
        x = signal.lfilter(signal.firwin(19, cutoff, fs=fs), 1, x)
    if mains is not None and mains + 1 < fs / 2:
        x = signal.sosfilt(signal.butter(8, [mains - 1, mains + 1], "bandstop", fs=fs, output="sos"), x)
    return x


def analytic(bands):
    """The middle 80 % of the tapered analytic signal, at the signal's own amplitude. NaN for an empty band."""
    n = bands.shape[-1]
    kept = slice(n // 10, n - n // 10)
    z = signal.hilbert((bands - bands.mean(axis=-1, keepdims=True)) * np.hamming(n)) / np.hamming(n)
    filled = np.mean(bands != 0, axis=-1, keepdims=True)
    assert np.all((filled == 0) | (filled >= 0.05)), "the paper has no rule for a nearly empty band"
    return np.where(filled > 0, z[..., kept], np.nan)


def coupling(a, b, measure="plv", ratio=(1, 1)):
    if measure == "wpli":
        lag = (a * b.conj()).imag
        return np.abs(lag.mean(axis=-1)) / np.abs(lag).mean(axis=-1)
    mean = np.exp(1j * (ratio[0] * np.angle(a) - ratio[1] * np.angle(b))).mean(axis=-1)
    return np.abs(mean) if measure == "plv" else np.abs(mean.imag) / np.sqrt(1 - mean.real**2)


def analytic_windows(x, fs, window=16, overlap=0.2, decomposition="hht", mains=50, bands=BANDS):
    """Shape (window, channel, band, time)."""
    x = prefilter(np.asarray(x, dtype=float), fs, mains, max(70, np.max(bands)))
    length = round(window * fs)
    cuts = [slice(start, start + length) for start in range(0, x.shape[1] - length + 1, round(length * (1 - overlap)))]
    if decomposition == "hht":
        return analytic(np.array([[split_modes(emd(row[cut])[0], fs, bands) for row in x] for cut in cuts]))
    sections = [signal.butter(8, band, "bandpass", fs=fs, output="sos") for band in bands]
    passed = np.stack([signal.sosfilt(each, x) for each in sections], axis=1)
    return analytic(np.array([passed[..., cut] for cut in cuts]))


def band_synchrony(x, fs, measure="plv", **options):
    z = analytic_windows(x, fs, **options)
    return np.stack([coupling(z[:, a], z[:, b], measure) for a, b in itertools.combinations(range(len(x)), 2)], axis=1)
