"""Shokouh-Alaei and Khalilzadeh's search over SOP and SPH, on a simulated patient in place of the Freiburg data."""

import cosignal as cs
from bench.common import print_table


def main() -> None:
    patient = cs.simulate.patient_features(rng=0)
    recording = patient.times, patient.features, patient.seizures
    search = cs.seizure.grid(*recording, workers=-1)
    rows = [
        [f"{sop / 60:g}", *(f"{100 * score.sensitivity:.0f} / {100 * score.specificity:.0f}" for score in scores)]
        for sop, scores in zip(search.sops, search.scores, strict=True)
    ]
    header = ["SOP (min)", *(f"SPH {sph / 60:g}" for sph in search.sphs)]
    print_table("Sensitivity / specificity (%), with a preictal change of 40 minutes", header, rows)
    print(f"\n{search}\n\n{cs.seizure.holdout(*recording, workers=-1)}")


if __name__ == "__main__":
    main()
