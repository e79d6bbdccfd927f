"""The pictures behind each result's `.plot()`. Nothing here is imported until one is asked for."""

from cosignal._extras import needs_extra

with needs_extra("plot", "plotting"):
    import matplotlib  # noqa: F401
