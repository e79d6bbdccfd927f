"""How often `correlation_test` finds a link between independent signals: `python -m bench.accuracy.association`."""

from collections.abc import Callable
from typing import Any

import numpy as np

import cosignal as cs
from bench.common import print_table

Noise = Callable[[tuple[int, int], np.random.Generator], Any]

NOISES: dict[str, Noise] = {
    "white": lambda shape, rng: rng.standard_normal(shape),
    "AR(1), 0.9": lambda shape, rng: cs.simulate.autoregressive(shape, [0.9], rng=rng),
    "AR(2), both poles at 0.9": lambda shape, rng: cs.simulate.autoregressive(shape, [1.8, -0.81], rng=rng),
    "8 to 12 Hz of 256": lambda shape, rng: cs.simulate.band_noise(shape, 8, 12, fs=256, rng=rng),
    "exp of AR(1), skewed": lambda shape, rng: np.exp(cs.simulate.autoregressive(shape, [0.9], rng=rng) / 2),
    "sign of AR(1), tied": lambda shape, rng: np.sign(cs.simulate.autoregressive(shape, [0.9], rng=rng)),
}
METHODS = ("order", "order_symmetric", "pearson", "spearman", "kendall")


def rejection_rate(noise: str, pairs: int, length: int = 1000, seed: int = 0, **options: Any) -> float:
    """The share of independent pairs with p at most 0.05."""
    rng = np.random.default_rng(seed)
    x, y = NOISES[noise]((pairs, length), rng), NOISES[noise]((pairs, length), rng)
    return float(np.mean(cs.correlation_test(x, y, rng=rng, **options).p_value <= 0.05))


def interval_coverage(method: str, rho: float, pairs: int, length: int = 100, seed: int = 0) -> float:
    """The share of normal pairs whose 95 % interval, on the scale of rho, holds it."""
    rng = np.random.default_rng(seed)
    x, y = cs.simulate.lm2(rng.standard_normal((pairs, length)), rho=rho, rng=rng)
    low, high = cs.estimate_rho(cs.correlation_test(x, y, method=method, null="normal").interval, method=method)
    return float(np.mean((low <= rho) & (rho <= high)))


def main() -> None:
    pairs = 4000
    columns = [{"method": method} for method in METHODS[:-1]]
    columns += [{"method": "kendall", "n_surrogates": 99}, {"null": "fourier"}, {"null": "normal"}]
    print_table(
        f"Per cent of {pairs} independent pairs of 1,000 samples rejected at 5 %",
        ["Noise", *METHODS, "order, Fourier", "order, normal"],
        ([noise, *(f"{100 * rejection_rate(noise, pairs, **each):.1f}" for each in columns)] for noise in NOISES),
    )
    print_table(
        f"Per cent of {pairs} normal pairs of 100 samples whose 95 % interval holds the truth",
        ["ρ", *METHODS],
        ([rho, *(f"{100 * interval_coverage(each, rho, pairs):.1f}" for each in METHODS)] for rho in (0, 0.5, 0.9)),
    )


if __name__ == "__main__":
    main()
