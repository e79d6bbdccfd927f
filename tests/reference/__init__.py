"""Slow, literal transcriptions of the equations, which the kernels are tested against."""
