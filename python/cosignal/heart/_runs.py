"""Runs of marked samples or intervals."""

import numpy as np

from cosignal._types import BoolArray, IntArray


def runs_of(marks: BoolArray) -> IntArray:
    """The start and stop of each run of marks."""
    return np.flatnonzero(np.diff(marks, prepend=False, append=False)).reshape(-1, 2)


def marks_of(runs: IntArray, size: int) -> BoolArray:
    """The inverse of `runs_of`."""
    marks = np.zeros(size, dtype=np.bool_)
    for start, stop in runs:
        marks[start:stop] = True
    return marks
