"""Chunks, causality, and channels that fail."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cosignal as cs

EEG = cs.simulate.shared_rhythm(10, channels=3, duration=20, amplitude=0.5, rng=0)
OPTIONS = {"fs": 256, "window": 4, "overlap": 0.5}  # window k is samples 512 k to 512 k + 1024
SPLITS = ["hht", "bandpass"]


def spoiled(result):
    """The windows and pairs that are NaN, which must be so in all bands."""
    undefined = np.isnan(result.values)
    assert_array_equal(undefined.any(axis=-1), undefined.all(axis=-1))
    return {(int(window), result.pairs[pair]) for window, pair in np.argwhere(undefined[..., 0])}


def with_channel_1(*windows):
    return {(window, pair) for window in windows for pair in [(0, 1), (1, 2)]}


@pytest.mark.filterwarnings("ignore::cosignal.MissingDataWarning", "ignore::cosignal.ConstantSignalWarning")
@pytest.mark.parametrize("decomposition", SPLITS)
@pytest.mark.parametrize("sizes", [[1], [0, 7, 300], [512], [1023, 1, 1], [2500]])
def test_chunks_of_any_size_give_the_same_bits_as_one_call(decomposition, sizes):
    signals = EEG + 1000
    signals[0, [0, 1023, 1024, 1100]] = np.nan
    signals[1, 2400:2600] = np.inf
    signals[2, 3000:4200] = 3.0
    options = {**OPTIONS, "decomposition": decomposition, "n_shifts": 19}
    whole = cs.band_synchrony(signals, **options)
    stream = cs.SynchronyStream(**options)
    cuts = np.cumsum(np.resize(sizes, 5120))
    parts = [stream.update(chunk) for chunk in np.split(signals, cuts[cuts < 5120], axis=1)]
    for field in ("times", "values", "threshold"):
        assert_array_equal(np.concatenate([getattr(part, field) for part in parts]), getattr(whole, field))


@pytest.mark.parametrize("decomposition", SPLITS)
def test_no_window_uses_a_sample_from_after_its_end(decomposition):
    changed = EEG.copy()
    changed[:, 2048:] *= -1e6
    before, after = (cs.band_synchrony(each, decomposition=decomposition, **OPTIONS) for each in (EEG, changed))
    assert before.times[2] == 2048 / 256
    assert_array_equal(after.values[:3], before.values[:3])
    assert (after.values[3] != before.values[3]).all()


def test_a_window_comes_with_its_last_sample_and_the_buffer_may_be_reused():
    stream = cs.SynchronyStream(**OPTIONS)
    assert stream.update(EEG[:, :1000]).values.shape == (0, 3, 5)
    buffer = EEG[:, 1000:1023].copy()
    assert str(stream.update(buffer)) == "PLV of 3 pairs in 0 windows"
    buffer[:] = np.nan
    assert_array_equal(stream.update(EEG[:, 1023:1024]).values, cs.band_synchrony(EEG, **OPTIONS).values[:1])


@pytest.mark.parametrize("decomposition", SPLITS)
@pytest.mark.parametrize("bad", [np.nan, -np.inf, 1.7e308, np.ma.masked])
def test_a_missing_sample_spoils_only_its_windows_and_restarts_its_filters(decomposition, bad):
    signals = np.ma.array(EEG.copy())
    signals[1, 2047] = bad
    with pytest.warns(cs.MissingDataWarning, match="channel 1 in 2 windows") as caught:
        result = cs.band_synchrony(signals, decomposition=decomposition, **OPTIONS)
    assert len(caught) == 1
    assert spoiled(result) == with_channel_1(2, 3)
    assert_array_equal(result.values[:, 1], cs.band_synchrony(EEG, decomposition=decomposition, **OPTIONS).values[:, 1])

    signals[:, 2047] = bad
    with pytest.warns(cs.MissingDataWarning):
        result = cs.band_synchrony(signals, decomposition=decomposition, **OPTIONS)
    afresh = cs.band_synchrony(EEG[:, 2048:], decomposition=decomposition, **OPTIONS)
    assert_allclose(result.values[4:], afresh.values, atol=1e-12)


@pytest.mark.parametrize("decomposition", SPLITS)
def test_a_flat_channel_is_undefined_although_the_filters_ring(decomposition):
    signals = EEG.copy()
    signals[1, 2048:3584] = 5.0
    with pytest.warns(cs.ConstantSignalWarning, match="channel 1 in 2 windows"):
        assert spoiled(cs.band_synchrony(signals, decomposition=decomposition, **OPTIONS)) == with_channel_1(4, 5)


def test_a_dropout_in_two_channels_is_not_taken_for_locking():
    signals = EEG.copy()
    signals[1:, 2200:2400] = 0.0
    with pytest.warns(cs.ConstantSignalWarning, match="channel 1 in 2 windows, channel 2 in 2 windows"):
        assert spoiled(cs.band_synchrony(signals, **OPTIONS)) == {(3, (1, 2)), (4, (1, 2))}


def test_a_stream_warns_once():
    stream = cs.SynchronyStream(**OPTIONS)
    gaps = np.where(np.arange(5120) % 2, EEG, np.nan)
    with pytest.warns(cs.MissingDataWarning):
        stream.update(gaps)
    assert np.isnan(stream.update(gaps).values).all()


def test_a_refused_chunk_leaves_the_stream_as_it_was():
    frame = pd.DataFrame(EEG.T, columns=["a", "b", "c"])
    stream = cs.SynchronyStream(**OPTIONS)
    with pytest.raises(ValueError, match="at least 2 channels"):
        stream.update(EEG[:1])
    stream.update(frame[:300])
    stream.update(frame[300:600])
    with pytest.raises(ValueError, match=r"shape \(3, time\)"):
        stream.update(EEG[:2])
    with pytest.raises(ValueError, match="must have the channels"):
        stream.update(frame[["b", "a", "c"]])
    with warnings.catch_warnings(action="error"), pytest.raises(cs.MissingDataWarning):
        stream.update(EEG * np.nan)
    result = pickle.loads(pickle.dumps(stream)).update(EEG[:, 600:])
    assert_array_equal(result.values, cs.band_synchrony(EEG, **OPTIONS).values)
    assert result.pairs[0] == ("a", "b")


def test_threads_may_share_a_stream():
    stream = cs.SynchronyStream(**OPTIONS)
    with ThreadPoolExecutor(4) as pool:
        parts = sorted(pool.map(stream.update, [EEG[:, :1024]] * 6), key=lambda part: part.times[0])
    expected = cs.band_synchrony(np.tile(EEG[:, :1024], 6), **OPTIONS)
    assert_array_equal(np.concatenate([part.values for part in parts]), expected.values)
