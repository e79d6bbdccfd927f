"""Which signal leads, and by how much?"""

from cosignal._delay.autocorrelation import Autocorrelation, PartialAutocorrelation, autocorrelation, pacf
from cosignal._delay.delay import whitened_delay
from cosignal._delay.result import WhitenedDelay
from cosignal._delay.whitening import KalmanWhitener, Whitened, whiten

__all__ = [
    "Autocorrelation",
    "KalmanWhitener",
    "PartialAutocorrelation",
    "Whitened",
    "WhitenedDelay",
    "autocorrelation",
    "pacf",
    "whiten",
    "whitened_delay",
]
