"""Runs of marked samples or intervals, and the time scales of beats."""

import numpy as np

from cosignal._types import BoolArray, FloatArray, IntArray

# In seconds:
REFRACTORY = 0.25
WINDOW = 2.0  # holds a beat at any rate above 30 a minute
LONGEST_WAIT = 3.0  # for the next beat, at any rate above 20 a minute


def runs_of(marks: BoolArray) -> IntArray:
    """The start and stop of each run of marks."""
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)


def marks_of(runs: IntArray, size: int) -> BoolArray:
    """The inverse of `runs_of`."""
    marks = np.zeros(size, dtype=np.bool_)
    for start, stop in runs:
        marks[start:stop] = True
    return marks


def windows_of(x: FloatArray, rate: float) -> FloatArray:
    """The whole windows, as rows."""
    size = int(WINDOW * rate)
    return x[: x.size // size * size].reshape(-1, size)
