"""Users' files, read into recordings, seizure times and timelines."""

from cosignal._io.reading import read
from cosignal._io.recording import Annotation, Channel, Recording
from cosignal._io.timeline import Timeline, read_seizures, read_timeline

__all__ = ["Annotation", "Channel", "Recording", "Timeline", "read", "read_seizures", "read_timeline"]
