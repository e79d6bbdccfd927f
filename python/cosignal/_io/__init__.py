"""Users' files, read into recordings."""

from cosignal._io.reading import read
from cosignal._io.recording import Annotation, Channel, Recording

__all__ = ["Annotation", "Channel", "Recording", "read"]
