"""Lookups for callers that work from paths and typed words."""

import re
from collections.abc import Iterable
from pathlib import Path

from cosignal._io.reading import _wfdb_header
from cosignal._io.recording import Recording
from cosignal._io.text import read_text, require_file, sibling


def select(recording: Recording, keys: Iterable[str | int]) -> Recording:
    """The chosen channels. Digits that name no channel are an index, since a shell has only strings."""
    return recording[
        [
            int(key) if isinstance(key, str) and key not in recording and re.fullmatch(r"-?\d+", key) else key
            for key in keys
        ]
    ]


def files_of(path: Path) -> list[Path]:
    """Every file that a recording's samples depend on: for WFDB, its headers and signal files."""
    header = _wfdb_header(path)
    if header is None:
        require_file(path)
        return [path]
    found = [header]
    for each in found:  # grows as segments' headers turn up
        if each.suffix.lower() == ".hea":
            names = re.findall(r"(?m)^\s*([^#\s]\S*)", read_text(each))[1:]
            named = (sibling(header, name) or sibling(header, f"{name}.hea") for name in dict.fromkeys(names))
            found += [file for file in named if file is not None and file not in found]
    return found
