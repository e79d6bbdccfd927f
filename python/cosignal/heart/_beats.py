"""Beat times from an ECG or a pressure."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import scipy

from cosignal._arguments.containers import required_rate
from cosignal._arguments.options import choice
from cosignal._arguments.signals import as_vector, require_length
from cosignal._core import summary
from cosignal._extras import needs_extra
from cosignal._types import BoolArray, FloatArray, IntArray, SignalLike
from cosignal.heart._runs import marks_of, runs_of

_BANDS = {"ecg": (5.0, 30.0), "pressure": (0.4, 10.0)}  # Hz; the first is sleepecg's
_HIGHEST_RATE = 1e6  # Hz; above it the filters lose their precision
# In seconds:
_WINDOW = 2.0  # holds a beat at any rate above 30 a minute
_SHORTEST = 2.5  # sleepecg learns its thresholds from 2 s, after any flat start
_FLAT = 0.3  # longer than a clipped QRS complex
_DROPOUT = 0.03  # a beat survives the loss of less
_REFRACTORY = 0.25


def detect_beats(x: SignalLike, *, fs: float | None = None, kind: Literal["ecg", "pressure"] = "ecg") -> FloatArray:
    """The times of the heartbeats in one signal, in seconds from its first sample.

    Parameters
    ----------
    x : array_like
        One ECG lead of either polarity, or a pulsatile pressure, in any units. NaN and masked samples are missing.
    fs : float
        The sampling rate in hertz: above 60 for an ECG, and above 20 for a pressure. A channel brings its own.
    kind : {"ecg", "pressure"}
        "ecg" finds R peaks with sleepecg, which the `ecg` extra installs. "pressure" finds systolic peaks.

    Returns
    -------
    ndarray
        Increasing times. Flat and missing stretches have none, nor has a piece under 2.5 s between long ones.

    Notes
    -----
    The thresholds follow the signal's own level, so a channel that holds only noise still gives beats.
    `rank_channels` tells whether a channel holds a signal.

    Examples
    --------
    >>> patient = cs.simulate.pressure_and_ecg(duration=60, rng=0)
    >>> beats = cs.heart.detect_beats(patient.ecg, fs=patient.ecg_fs)
    >>> np.allclose(beats, patient.beats, atol=0.005)
    True
    """
    band = _BANDS[choice(kind, "kind", _BANDS)]
    rate = required_rate(fs, x=x)
    if not 2 * band[1] < rate <= _HIGHEST_RATE:
        raise ValueError(
            f"fs must be above {2 * band[1]:g} Hz for the {band[0]:g} to {band[1]:g} Hz filter of kind={kind!r}, and "
            f"at most {_HIGHEST_RATE:g}, but is {rate:g}"
        )
    signal = as_vector(x, "x")
    require_length(signal, "x", int(_SHORTEST * rate), f"finding beats at {rate:g} Hz")

    missing = ~np.isfinite(signal)
    flat = _in_runs(np.concatenate([[False], signal[1:] == signal[:-1]]), _FLAT * rate)
    flat[:-1] |= flat[1:]
    sections = scipy.signal.butter(2, band, "bandpass", fs=rate, output="sos")
    pieces = dict(_live_pieces(signal, missing | flat, rate))
    if not pieces:
        return np.empty(0)
    if kind == "pressure":
        found = [start + _pulses(piece, sections, rate) for start, piece in pieces.items()]
    else:
        with needs_extra("ecg", "finding beats in an ECG"):
            from sleepecg.heartbeats import detect_heartbeats
        sign = _polarity(max(pieces.values(), key=len), sections, rate)
        found = [start + detect_heartbeats(sign * piece, rate) for start, piece in pieces.items()]
    samples = np.concatenate(found)
    times: FloatArray = samples[~(flat | _in_runs(missing, _DROPOUT * rate))[samples]] / rate
    return times


def _in_runs(marks: BoolArray, shortest: float) -> BoolArray:
    """The marks that lie in runs of at least that length."""
    runs = runs_of(marks)
    return marks_of(runs[runs[:, 1] - runs[:, 0] >= shortest], marks.size)


def _live_pieces(signal: FloatArray, dead: BoolArray, rate: float) -> Iterator[tuple[int, FloatArray]]:
    """The start and the standardised samples of each stretch between long dead ones. Lines bridge the short ones."""
    for start, stop in runs_of(~_in_runs(dead, _WINDOW * rate)):
        piece, holes = signal[start:stop], dead[start:stop]
        if piece.size < int(_SHORTEST * rate) or holes.all():
            continue
        if holes.any():
            live = np.flatnonzero(~holes)
            piece = np.interp(np.arange(piece.size), live, summary.standardize(piece[live], 1))
        piece = summary.standardize(piece, 1)
        # sleepecg drops a flat start, and reads past the end of what is left if that is under 2 s.
        if not np.isnan(piece[0]) and piece.size - np.argmax(piece != piece[0]) > _WINDOW * rate:
            yield start, piece


def _windows(x: FloatArray, rate: float) -> FloatArray:
    size = int(_WINDOW * rate)
    return x[: x.size // size * size].reshape(-1, size)


def _polarity(ecg: FloatArray, sections: FloatArray, rate: float) -> float:
    """The sign that turns the QRS complexes upward. It is exactly opposite for -ecg, so both give the same beats."""
    windows = _windows(ecg, rate)
    filtered = scipy.signal.sosfiltfilt(sections, windows[:: 1 + len(windows) // 64])
    lean = np.median(filtered.max(axis=1) + filtered.min(axis=1))
    return float(np.sign(lean or ecg[np.argmax(ecg != 0)]))


def _pulses(pressure: FloatArray, sections: FloatArray, rate: float) -> IntArray:
    """The first peak after each steep upstroke. A dicrotic wave rises more slowly, and by less."""
    filtered = scipy.signal.sosfiltfilt(sections, pressure, padtype="even", padlen=int(rate))
    slope = np.gradient(filtered)
    steepest = scipy.ndimage.median_filter(_windows(slope, rate).max(axis=1), 5, mode="reflect")
    upstrokes = scipy.signal.find_peaks(slope, height=0, distance=_REFRACTORY * rate)[0]
    usual = np.interp(upstrokes / int(_WINDOW * rate) - 0.5, np.arange(steepest.size), steepest)
    steep = slope[upstrokes] > 0.3 * usual
    upstrokes, heights = upstrokes[steep], slope[upstrokes[steep]]
    # A weak pulse counts, unless it follows a far stronger one as closely as a dicrotic wave does.
    echoes = (np.diff(upstrokes) < 0.45 * rate) & (heights[1:] < 0.6 * heights[:-1])
    upstrokes = np.delete(upstrokes, 1 + np.flatnonzero(echoes))
    peaks = scipy.signal.find_peaks(filtered)[0]
    following = np.unique(np.searchsorted(peaks, upstrokes))
    return np.asarray(peaks[following[following < peaks.size]], dtype=np.int64)
