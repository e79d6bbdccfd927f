"""How extreme a value is among those of a null distribution, which lies along the first axis."""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np

from cosignal._types import FloatArray, IntArray

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]
ALTERNATIVES = get_args(Alternative)

_ROUNDING = 1e-12


def forgiving(alpha: float) -> float:
    """The level, raised by a rounding error, so that p = 0.1 reaches alpha = 1 - 0.9."""
    return alpha * (1 + _ROUNDING)


def draws_needed(alpha: float, alternative: str) -> int:
    """The smallest null sample whose least p-value reaches `alpha`."""
    return math.ceil(min(_sides(alternative) / forgiving(alpha), 1e300)) - 1


def tie_margin(value: FloatArray, null: FloatArray, unit_free: bool) -> FloatArray:
    """Differences up to this are rounding. A statistic that the surrogates preserve differs from theirs by no more."""
    size = np.maximum(np.abs(value), np.abs(null).max(axis=0))
    margin: FloatArray = _ROUNDING * np.maximum(size, float(unit_free))
    return margin


def p_values(at_or_below: IntArray, at_or_above: IntArray, draws: int, alternative: str) -> FloatArray:
    """From the counts of null values on each side, where ties count on both."""
    counts = {"less": at_or_below, "greater": at_or_above, "two-sided": np.minimum(at_or_below, at_or_above)}
    result: FloatArray = np.minimum(_sides(alternative) * (1 + counts[alternative]) / (draws + 1), 1.0)
    return result


def z_scores(value: FloatArray, null: FloatArray, margin: FloatArray) -> FloatArray:
    """The distance from the null's mean in its standard deviations, and 0 for a tie."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # Dividing first keeps the squares finite for a statistic near 1e±160.
        size = np.abs(null).max(axis=0)
        size = np.where(size > 0, size, 1.0)
        scaled = np.ascontiguousarray((null / size).T)
        mean = scaled.mean(axis=-1)
        spread = np.sqrt(np.square(scaled - mean[:, None]).sum(axis=-1) / (len(null) - 1))
        return np.where(np.abs(value - mean * size) <= margin, 0.0, (value / size - mean) / spread)


def thresholds(ascending: FloatArray, alpha: float, alternative: str) -> tuple[float, float]:
    """The bounds outside which a value's p-value against this null sample reaches `alpha`."""
    rank = min(max(math.floor(forgiving(alpha) * (len(ascending) + 1) / _sides(alternative)), 1), len(ascending))
    return (
        -math.inf if alternative == "greater" else float(ascending[rank - 1]),
        math.inf if alternative == "less" else float(ascending[-rank]),
    )


def _sides(alternative: str) -> int:
    return 2 if alternative == "two-sided" else 1
