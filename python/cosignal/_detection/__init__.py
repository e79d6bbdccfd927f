"""Is there a signal in this noise?"""

from cosignal._detection.fractal import curve_length, higuchi_fd, katz_fd

__all__ = ["curve_length", "higuchi_fd", "katz_fd"]
