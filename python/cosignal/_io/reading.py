"""Choosing the reader for a file."""

import os
from pathlib import Path

from cosignal._io.edf import read_edf
from cosignal._io.physionet import read_wfdb
from cosignal._io.recording import Recording
from cosignal._io.text import sibling


def read(path: str | os.PathLike[str], *, fs: float | None = None) -> Recording:
    """Open a recording."""
    path = Path(path)
    if path.suffix.lower() in (".edf", ".bdf"):
        return read_edf(path, fs)
    header = sibling(path, f"{path.stem}.hea")
    if header is None:
        raise ValueError(f"{path}: not an EDF, BDF or WFDB file")
    return read_wfdb(path, header, fs)
