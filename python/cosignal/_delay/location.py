"""Where a significant correlation lies, between the samples, and how surely."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from cosignal._core import summary
from cosignal._delay.autocorrelation import biased_correlation
from cosignal._delay.significance import Noise
from cosignal._types import FloatArray, IntArray

_STEPS = 16  # points of the smooth curve in one sample
_TAPS = 16  # samples on each side of an interpolated point
_MARGIN = 12  # lags beyond the range, so that a peak at its end keeps both flanks
_BLOCKS = 40  # stretches of time whose scatter gives a standard error
_RESOLUTION = 0.002  # of the interpolation, in samples
_CLIP = 6.0  # standard deviations of a signal
_BEYOND = 2.0  # standard deviations of the correlation


@dataclass(frozen=True)
class Location:
    """A delay and its interval, in samples."""

    delay: float
    low: float
    high: float

    @property
    def width(self) -> float:
        """The length of the interval."""
        return self.high - self.low


class Curve:
    """The correlation of two whitened signals as a smooth function of the lag."""

    def __init__(self, a: FloatArray, b: FloatArray, last: int) -> None:
        self.a, self.b, self.last = a, b, last
        reach = min(last + _MARGIN, a.size - 1 - _TAPS)
        self.lags = np.arange(-reach * _STEPS, reach * _STEPS + 1) / _STEPS
        self.values = _interpolate(biased_correlation(a, b, reach + _TAPS))
        self.sizes = np.abs(self.values)
        self.searched = np.abs(self.lags) <= last + 0.5
        self.top = int(np.argmax(self.sizes * self.searched))
        self.height = float(self.sizes[self.top])

    def shares(self, gradient: FloatArray) -> FloatArray:
        """What each stretch of time adds to `gradient @ values`."""
        used = np.flatnonzero(gradient)
        first, stop = used[0] // _STEPS, used[-1] + 1
        taps = scipy.signal.upfirdn(_kernel(), gradient[first * _STEPS : stop], down=_STEPS)
        length, lead = self.a.size, first + int(self.lags[0]) - _TAPS
        padded = np.pad(self.b, length + taps.size)[length + taps.size + lead :][: length + taps.size - 1]
        products = self.a * scipy.signal.correlate(padded, taps, "valid") / length
        blocks = min(_BLOCKS, length // 4)
        return np.add.reduceat(products, np.arange(blocks) * length // blocks)

    def size_shares(self, point: int) -> FloatArray:
        """What each stretch of time adds to `sizes[point]`."""
        gradient = np.zeros_like(self.values)
        gradient[point] = math.copysign(1, self.values[point])
        return self.shares(gradient)

    def other_peaks(self) -> IntArray:
        """The points of the searched range, but for `top`, where the size is highest nearby."""
        sizes = self.sizes
        peaks = 1 + np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:]) & self.searched[1:-1])
        return np.compress(peaks != self.top, peaks)


def locate(curve: Curve, noise: Noise, floor: float, alpha: float, inflation: float = 1.0) -> Location:
    """Equation 15 over what stands above `floor`, with an interval that also holds the peak and its rivals.

    There is no delay if the range holds only the flank of a peak that lies beyond it.
    """
    if curve.sizes.max() > curve.height + _BEYOND * noise.deviation:
        return Location(math.nan, -math.inf, math.inf)
    level = min(max(floor, curve.height / 4), 0.7 * curve.height)
    above = curve.sizes > level
    lobes = np.cumsum(above & ~np.roll(above, 1))
    above &= np.isin(lobes, lobes[above & curve.searched])
    # Weights that fall to 0 at the level make the estimate a smooth function of the curve, so it has a gradient.
    weights = np.where(above, curve.sizes**2 - level**2, 0.0)
    delay = float(weights @ curve.lags / weights.sum())
    shares = curve.shares(np.where(above, 2 * curve.values * (curve.lags - delay), 0.0) / weights.sum())
    half = _half_width(inflation * shares, alpha)

    rivals = curve.lags[_rivals(curve, noise, level, alpha)]
    peak, slack = curve.lags[curve.top], 1 / _STEPS
    low = min(delay - half, peak + slack, rivals.min(initial=math.inf) - 0.5)
    high = max(delay + half, peak - slack, rivals.max(initial=-math.inf) + 0.5)
    return Location(delay, float(low), float(high))


def locate_peak(curve: Curve, alpha: float) -> Location | None:
    """The top of a smooth curve, with an interval that also holds each peak that is not significantly lower."""
    top = curve.top
    before, middle, after = curve.sizes[top - 1 : top + 2]
    if max(before, after) >= middle:
        return None
    bend = 2 * _STEPS * (2 * middle - before - after)
    delay = float(curve.lags[top] + (after - before) / bend)
    half = _half_width((curve.size_shares(top + 1) - curve.size_shares(top - 1)) / bend, alpha)
    peaks, own = curve.other_peaks(), curve.size_shares(top)
    rivals = [
        float(curve.lags[peak])
        for peak in peaks[curve.sizes[peaks] > middle / 2]
        if middle - curve.sizes[peak] < _half_width(own - curve.size_shares(peak), alpha, resolution=0)
    ]
    return Location(delay, min([delay, *rivals]) - half, max([delay, *rivals]) + half)


def standard_error(shares: FloatArray) -> float:
    """That of the sum of independent shares."""
    return float(shares.std(ddof=1)) * math.sqrt(shares.size)


def clipped(x: FloatArray) -> FloatArray:
    """Standardised, with outliers pulled in, so that one artifact cannot outweigh the rest."""
    x = summary.standardize(x, 1)
    for _ in range(4):
        if np.abs(x).max() <= _CLIP:
            break
        x = summary.standardize(np.clip(x, -_CLIP, _CLIP), 1)
    return x


def _half_width(shares: FloatArray, alpha: float, resolution: float = _RESOLUTION) -> float:
    return -float(scipy.special.stdtrit(shares.size - 1, alpha / 2)) * math.hypot(standard_error(shares), resolution)


def _rivals(curve: Curve, noise: Noise, level: float, alpha: float) -> IntArray:
    """The other peaks that noise may have kept from being the highest."""
    sizes, peaks = curve.sizes, curve.other_peaks()
    distances = np.abs(curve.lags[peaks] - curve.lags[curve.top])
    alike = np.abs(np.interp(distances, np.arange(noise.correlation.size), noise.correlation, right=0))
    spread = noise.deviation * np.sqrt(2 * (1 - np.minimum(alike, 1)))
    as_high = (sizes[peaks] > level) & (curve.height - sizes[peaks] < -scipy.special.ndtri(alpha / 2) * spread)
    as_likely = curve.height**2 - sizes[peaks] ** 2 < -2 * math.log(alpha) * noise.deviation**2
    return np.compress(as_high | as_likely, peaks)


def _interpolate(values: FloatArray) -> FloatArray:
    """The curve through all but _TAPS values at each end."""
    return scipy.signal.upfirdn(_kernel(), values, up=_STEPS)[2 * _TAPS * _STEPS : (values.size - 1) * _STEPS + 1]


@cache
def _kernel() -> FloatArray:
    """A low-pass that stops by the Nyquist frequency, so that a peak has one shape wherever it lies between samples."""
    times = np.arange(-_TAPS * _STEPS, _TAPS * _STEPS + 1) / _STEPS
    return 0.88 * np.sinc(0.88 * times) * np.kaiser(times.size, 6.0)
