"""Figures 4, 5 and 6 of Caza-Szoka and Massicotte, as tables: `python -m bench.papers.detection [trials]`."""

import sys
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import scipy.special
import scipy.stats

import cosignal as cs
from bench.accuracy.detection import FRAME, noisy_frames, paper_ecg
from bench.common import data_folder, print_table

PULSE_TESTS = ("Higuchi", "Katz", "Shapiro–Wilk", "Kolmogorov–Smirnov")
LENGTHS = (64, 128, 256, 512, 1024, 2048)
PULSE_RATIOS = (-20, -10, -5, -2.5, 0, 2.5, 5, 10, 15, 20, 30)
ECG_RATIOS = (-9, -6, -3, 0, 3, 5, 8, 12)


def ks_distance(x: np.ndarray) -> np.ndarray:
    """Between each standardised row and the normal distribution."""
    below = scipy.special.ndtr(np.sort(scipy.stats.zscore(x, axis=1)))
    return np.abs(below - (np.arange(x.shape[1]) + 0.5) / x.shape[1]).max(axis=1) + 0.5 / x.shape[1]


def pulse_rates(length: int, snr: float, trials: int) -> dict[str, float]:
    """The pulse in noise of its own spectrum. Both repeat without a jump, so their ends are left alone."""
    rng = np.random.default_rng(length)
    pulses = np.broadcast_to(cs.simulate.gaussian_pulse(length), (trials, length))
    x = pulses + cs.simulate.matched_noise(pulses, snr=snr, rng=rng)
    left_sided = partial(cs.surrogate_test, x, n_surrogates=19, alternative="less", edges="none", rng=rng)
    detections = (
        left_sided(statistic="higuchi").detected,
        left_sided(statistic="katz").detected,
        scipy.stats.shapiro(x, axis=1).pvalue <= 0.05,
        ks_distance(x) >= scipy.stats.kstwo.isf(0.05, length),
    )
    return {name: float(detected.mean()) for name, detected in zip(PULSE_TESTS, detections, strict=True)}


def half_way(ratios: Sequence[float], rates: Sequence[float]) -> str:
    """The highest SNR at which the rate crosses 50 %, and on which side the test detects."""
    for i in reversed(range(len(rates) - 1)):
        if (rates[i] < 0.5) != (rates[i + 1] < 0.5):
            snr = ratios[i] + (ratios[i + 1] - ratios[i]) * (0.5 - rates[i]) / (rates[i + 1] - rates[i])
            return f"{'above' if rates[i] < 0.5 else 'below'} {snr:.1f}"
    return "never" if rates[0] < 0.5 else "always"


def ecg_rates(ecg: np.ndarray, ratios: Sequence[float], trials: int) -> dict[str, np.ndarray]:
    """Each test's rate on fresh noise and then at each SNR, with its threshold set to 5 % on other noise."""
    rng = np.random.default_rng(0)
    noise, fresh = rng.standard_normal((2, trials, FRAME))
    x = np.concatenate([fresh, *(noisy_frames(ecg, snr, trials, rng) for snr in ratios)])
    windowed = partial(cs.surrogate_test, x, n_surrogates=19, edges="tukey", noise=noise, rng=rng)

    def exceeds(measure: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        return measure(x) > np.quantile(measure(noise), 0.95)

    detections = {
        "Higuchi, Tukey window, left side": windowed(alternative="less").detected,
        "Higuchi, Tukey window, both sides": windowed().detected,
        "Katz, Tukey window, left side": windowed(statistic="katz", alternative="less").detected,
        "Katz, Tukey window, both sides": windowed(statistic="katz").detected,
        "Kolmogorov–Smirnov": exceeds(ks_distance),
        "Shapiro–Wilk": exceeds(lambda rows: -scipy.stats.shapiro(rows, axis=1).statistic),
        "Skewness, absolute": exceeds(lambda rows: np.abs(scipy.stats.skew(rows, axis=1))),
        "Kurtosis": exceeds(partial(scipy.stats.kurtosis, axis=1)),
    }
    return {name: detected.reshape(-1, trials).mean(axis=1) for name, detected in detections.items()}


def main(trials: int = 500) -> None:
    rates = {length: [pulse_rates(length, snr, trials) for snr in PULSE_RATIOS] for length in LENGTHS}
    for name in ("Higuchi", "Shapiro–Wilk"):
        print_table(
            f"Figure 4, {name}: the pulse detected, % of {trials:,} trials",
            ["N", *(f"{snr} dB" for snr in PULSE_RATIOS)],
            ([length, *(f"{100 * each[name]:.0f}" for each in rates[length])] for length in LENGTHS),
        )
    print_table(
        "Figure 5: the SNR in dB at which half the pulses are detected",
        ["N", *PULSE_TESTS],
        ([n, *(half_way(PULSE_RATIOS, [each[name] for each in rates[n]]) for name in PULSE_TESTS)] for n in LENGTHS),
    )
    on_ecg = ecg_rates(paper_ecg(data_folder()), ECG_RATIOS, trials)
    print_table(
        f"Figure 6: the ECG detected, % of {trials:,} frames",
        ["Test", "Noise alone", *(f"{snr} dB" for snr in ECG_RATIOS)],
        ([name, *(f"{100 * rate:.0f}" for rate in row)] for name, row in on_ecg.items()),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
