"""Filtered windows, cut from samples that arrive in order."""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cosignal._synchrony.filters import Filters, is_present
from cosignal._synchrony.settings import Settings
from cosignal._types import BoolArray, FloatArray


class Windower:
    """Holds the filters' state and the samples of the unfinished window.

    `push` replaces arrays and never writes into them, so `copy.copy` gives a snapshot.
    """

    def __init__(self, settings: Settings, shape: tuple[int, ...]) -> None:
        rows = math.prod(shape)
        self.settings = settings
        self.shape = shape  # (..., channel)
        self.samples = 0
        # For each channel, the windows that were NaN for each cause.
        self.missing = np.zeros(rows, dtype=np.int64)
        self.flat = np.zeros(rows, dtype=np.int64)
        self._filters = Filters(settings)
        self._state = self._filters.at_rest(rows)
        self._raw = np.empty((rows, 0))
        self._filtered = np.empty((rows, self._filters.outputs, 0))

    def push(self, chunk: FloatArray) -> FloatArray:
        """The windows that a chunk completes, as (window, row, filter output, time). An unusable row is NaN."""
        length, step = self.settings.length, self.settings.step
        chunk = chunk.reshape(len(self._raw), chunk.shape[-1])
        filtered, self._state = self._filters.apply(chunk, self._state)
        raw = np.concatenate([self._raw, chunk], axis=-1)
        filtered = np.concatenate([self._filtered, filtered], axis=-1)
        count = self.settings.window_count(raw.shape[-1])
        self._raw, self._filtered = raw[:, count * step :].copy(), filtered[..., count * step :].copy()
        self.samples += chunk.shape[-1]
        if count == 0:
            return np.empty((0, *filtered.shape[:2], length))

        # The filters ring on after a channel goes flat, so only the raw samples can tell.
        flat = _mostly_flat(_cut(raw, length, step))
        missing = ~_cut(is_present(raw), length, step).all(axis=-1)
        self.missing = self.missing + missing.sum(axis=0)
        self.flat = self.flat + (flat & ~missing).sum(axis=0)
        windows = _cut(filtered, length, step).copy()
        windows[flat | missing] = np.nan
        return windows


def _cut(x: NDArray[Any], length: int, step: int) -> NDArray[Any]:
    return np.moveaxis(sliding_window_view(x, length, axis=-1)[..., ::step, :], -2, 0)


def _mostly_flat(windows: FloatArray) -> BoolArray:
    """Whether one value stands unbroken for over half of the window. Such a run must cover the middle."""
    middle = windows.shape[-1] // 2
    differs = windows != windows[..., middle, None]
    run = np.zeros(windows.shape[:-1], dtype=np.int64)
    for side in (differs[..., middle:], differs[..., middle - 1 :: -1]):
        run += np.where(side.any(axis=-1), side.argmax(axis=-1), side.shape[-1])
    return run > middle
