"""Are brain regions synchronising?"""

from cosignal._synchrony.coherence import phase_coherence
from cosignal._synchrony.hilbert import BandSignals, Instantaneous, hilbert_huang, instantaneous
from cosignal._synchrony.modes import Decomposition, emd
from cosignal._synchrony.recording import band_synchrony
from cosignal._synchrony.result import BandSynchrony
from cosignal._synchrony.stream import SynchronyStream

__all__ = [
    "BandSignals",
    "BandSynchrony",
    "Decomposition",
    "Instantaneous",
    "SynchronyStream",
    "band_synchrony",
    "emd",
    "hilbert_huang",
    "instantaneous",
    "phase_coherence",
]
