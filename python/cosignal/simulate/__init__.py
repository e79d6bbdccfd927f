"""The papers' signals and models, with known answers."""

from cosignal.simulate._biosignals import alpha_wave, long_range, sine, spike_train
from cosignal.simulate._delay import PressureAndEcg, delayed_pair, pressure_and_ecg
from cosignal.simulate._detection import gaussian_pulse, matched_noise
from cosignal.simulate._models import lm1, lm2, lm3, nm
from cosignal.simulate._noise import autoregressive, band_noise
from cosignal.simulate._patient import PatientEEG, PatientFeatures, patient_eeg, patient_features
from cosignal.simulate._synchrony import shared_rhythm

__all__ = [
    "PatientEEG",
    "PatientFeatures",
    "PressureAndEcg",
    "alpha_wave",
    "autoregressive",
    "band_noise",
    "delayed_pair",
    "gaussian_pulse",
    "lm1",
    "lm2",
    "lm3",
    "long_range",
    "matched_noise",
    "nm",
    "patient_eeg",
    "patient_features",
    "pressure_and_ecg",
    "shared_rhythm",
    "sine",
    "spike_train",
]
