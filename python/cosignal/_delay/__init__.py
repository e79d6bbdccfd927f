"""Which signal leads, and by how much?"""

from cosignal._delay.autocorrelation import Autocorrelation, PartialAutocorrelation, autocorrelation, pacf
from cosignal._delay.whitening import KalmanWhitener, Whitened, whiten

__all__ = [
    "Autocorrelation",
    "KalmanWhitener",
    "PartialAutocorrelation",
    "Whitened",
    "autocorrelation",
    "pacf",
    "whiten",
]
