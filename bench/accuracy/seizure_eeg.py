"""From simulated raw EEG to alarms, end to end."""

from typing import Any

import cosignal as cs
from bench.common import print_table


def forecast(seed: int, *, sop: float, sph: float, **options: Any) -> cs.seizure.Replay:
    patient = cs.simulate.patient_eeg(preictal=sop + sph, rng=seed, **options)
    found = cs.band_synchrony(patient.signals, fs=patient.fs)
    return cs.seizure.replay(
        found.times, found.values, patient.seizures, sop=sop, sph=sph, pairs=found.pairs, bands=found.bands
    )


def main() -> None:
    rows = []
    for seed, shift in enumerate([1] * 5 + [0]):
        replay = forecast(seed, sop=600, sph=120, seizures=7, interval=(3000, 4200), shift=shift)
        score = replay.score()
        windows = f"{100 * score.sensitivity:.0f} / {100 * score.specificity:.0f}"
        alarms = f"{score.predicted} of {score.seizures}", score.false_alarms, f"{score.p_value:.2g}"
        rows.append([shift, windows, *alarms, ", ".join(replay.predictor.selected_names[:3])])
    header = ["Shift", "Sensitivity / specificity (%)", "Predicted", "False alarms", "p", "Best three features"]
    print_table("Six channels at 256 Hz, 7 seizures about an hour apart, SOP 10 and SPH 2 minutes", header, rows)


if __name__ == "__main__":
    main()
