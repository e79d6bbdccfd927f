"""Higuchi's and Katz's dimensions, as their equations read."""

import math

import numpy as np


def curve_length(x, k_max=10):
    n = len(x)
    lengths = []
    for k in range(1, k_max + 1):
        by_offset = []
        for m in range(k):
            steps = (n - 1 - m) // k
            total = math.fsum(abs(float(x[m + i * k]) - float(x[m + (i - 1) * k])) for i in range(1, steps + 1))
            by_offset.append(total * (n - 1) / (steps * k * k))
        lengths.append(sum(by_offset) / k)
    return np.array(lengths)


def higuchi_fd(x, k_max=10):
    return np.polyfit(np.log(1 / np.arange(1, k_max + 1)), np.log(curve_length(x, k_max)), 1)[0]


def katz_fd(x, variant="amplitude", alpha=1.0):
    u = np.asarray(x, dtype=float)
    if variant == "regularized":
        u = (u - u.mean()) / u.std()
    step = {"amplitude": 0.0, "euclidean": 1.0, "regularized": alpha}[variant]
    n = len(u) - 1
    length = math.fsum(math.hypot(u[i + 1] - u[i], step) for i in range(n))
    reach = max(math.hypot(u[i] - u[0], step * i) for i in range(n + 1))
    if variant == "regularized":
        return math.log(length) / math.log(reach)
    return math.log(n) / (math.log(n) + math.log(reach / length))
