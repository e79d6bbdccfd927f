"""El-Gohary's experiment, on five simulated patients with the paper's mean delay, and on a real arterial pressure."""

from typing import Any

import numpy as np

import cosignal as cs
from bench.common import data_folder, print_table

PAPER: dict[str, Any] = {
    "process_noise": (0.02, 1e-4),
    "measurement_noise": (2, 1e-3),
    "standardize": False,
    "coupling": "innovations",
}


def row(name: str, pressure: np.ndarray, fs: float, beats: np.ndarray) -> list[str]:
    ours, paper = (cs.heart.pressure_delay(pressure, beats, fs=fs, **options) for options in ({}, PAPER))
    means = [ours.raw.mean_delay, paper.whitened.mean_delay, ours.whitened.mean_delay]
    low, high = ours.interval
    return [name, *(f"{mean:.2f}" for mean in means), f"{ours.delay:.2f} ({low:.2f} to {high:.2f})"]


def main() -> None:
    rows = []
    for number in range(1, 6):
        patient = cs.simulate.pressure_and_ecg(duration=7200, delay=0.625, rng=number)
        beats = cs.heart.detect_beats(patient.ecg, fs=patient.ecg_fs)
        rows.append(row(f"Simulated {number}", patient.pressure, patient.fs, beats))
    recording = cs.read(data_folder() / "mimicdb" / "03700181.hea")
    pressure = recording["ABP"]
    rows.append(row("MIMIC 03700181", pressure.data, pressure.fs, cs.heart.detect_beats(recording["MCL1"])))
    print_table(
        "Seconds by which the heart rate follows the pressure; 0.625 in the simulations",
        ["Patient", "Equation 15, raw", "Whitened, paper's Q and R", "Whitened, our Q and R", "`.delay`"],
        rows,
    )


if __name__ == "__main__":
    main()
