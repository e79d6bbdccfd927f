"""Is there a signal in this noise?"""

from cosignal._detection.fractal import curve_length, higuchi_fd, katz_fd
from cosignal._detection.inference import surrogate_test
from cosignal._detection.result import SurrogateTest
from cosignal._detection.surrogate_signals import surrogates

__all__ = ["SurrogateTest", "curve_length", "higuchi_fd", "katz_fd", "surrogate_test", "surrogates"]
