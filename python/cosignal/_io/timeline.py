"""A patient's files and seizures on one timeline."""

import datetime
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from cosignal._arguments.options import ArgumentTypeError
from cosignal._io.cells import DAY
from cosignal._io.faults import FileError, caution, listing
from cosignal._io.placement import Span, place
from cosignal._io.reading import open_recording
from cosignal._io.recording import Recording, Start, later
from cosignal._io.seizure_marks import Mark, as_intervals
from cosignal._io.seizure_sources import Source, own_source, read_source, recording_key, sources_beside
from cosignal._io.text import as_path
from cosignal._types import FloatArray

_Path: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Timeline:
    """A patient's files in order of time, and the seizures. All times are seconds from the first file's start.

    Attributes
    ----------
    paths : tuple of pathlib.Path
    starts, durations : ndarray, shape (file,)
        No file starts before the one before it ends.
    seizures : ndarray, shape (seizure, 2)
        Onsets and ends. An end that is not known equals its onset.
    start : datetime.datetime, datetime.time or None
        When the first file began, as far as it is known.
    """

    paths: tuple[Path, ...]
    starts: FloatArray
    durations: FloatArray
    seizures: FloatArray
    start: Start

    def __repr__(self) -> str:
        hours = f"{self.durations.sum() / 3600:.4g} h recorded in {(self.starts[-1] + self.durations[-1]) / 3600:.4g} h"
        return f"Timeline(files={len(self.paths)}, seizures={len(self.seizures)}, {hours})"


def read_seizures(source: _Path, *, file: _Path | None = None, label: str | None = None) -> FloatArray:
    r"""Read seizure times from EDF+ annotations, a CHB-MIT summary or .seizures file, BIDS events.tsv or a CSV.

    Parameters
    ----------
    source : str or path-like
    file : str or path-like, optional
        For a source that covers several recordings, the one whose seizures are wanted, counted from its own start.
        Without it, a CHB-MIT summary gives them all, as `read_timeline` places them.
    label : str, optional
        The words that mark a seizure among annotations or events, in place of "seizure", "sz" and "ictal".

    Returns
    -------
    ndarray, shape (seizure, 2)
        Onsets and ends in seconds, in order. An end that is not known equals its onset. Overlapping seizures are one.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("seizures.csv").write_text("onset,duration\n2996,40\n5075,27\n")
    >>> cs.read_seizures("seizures.csv")
    array([[2996., 3036.],
           [5075., 5102.]])
    """
    found = read_source(as_path(source, "source"), _checked(label))
    names = list(dict.fromkeys([each.name for each in found.entries] or [m.file for m in found.marks if m.file]))
    if file is not None and names:
        key = recording_key(as_path(file, "file").name)
        if found.entries and key not in map(recording_key, names):
            raise FileError(found.path, f"it does not list {file}, but only {listing(names)}")
        return as_intervals(mark for mark in found.marks if recording_key(mark.file or "") == key)
    if len(names) <= 1:
        return as_intervals(found.marks)
    if not found.entries:
        raise FileError(found.path, f"its times count from several recordings; pick one with file=: {listing(names)}")
    return _assemble(_listed_spans(found), [found]).seizures


def read_timeline(
    files: _Path | Recording | Iterable[_Path | Recording] = (),
    *,
    seizures: _Path | Iterable[_Path] | None = None,
    fs: float | None = None,
    label: str | None = None,
) -> Timeline:
    r"""Put a patient's files and seizures on one timeline, with the gaps between files, across midnight.

    Files with dates may come in any order. Those with only clock times are taken in the order given, each as soon
    after the last as its clock allows. Those with neither are joined end to end, with a warning. Files that overlap by
    more than a second are refused. No samples are read, except from text and .mat files.

    Parameters
    ----------
    files : paths or recordings
        Anything that `read` opens. Leave it out to take the files that a CHB-MIT summary lists, which need not exist.
    seizures : path or paths, optional
        Sources that `read_seizures` reads. Each counts from the start of the file that it names or is named after; a
        plain list that names none counts from the first. By default: each file's own annotations, and the .seizures or
        _events.tsv file beside it.
    fs : float, optional
        The sampling rate in hertz, for files that lack one.
    label : str, optional
        As for `read_seizures`.

    Returns
    -------
    Timeline

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("summary.txt").write_text(
    ...     "File Name: a.edf\nFile Start Time: 23:30:00\nFile End Time: 24:30:00\n"
    ...     "File Name: b.edf\nFile Start Time: 00:30:10\nFile End Time: 1:30:10\n"
    ...     "Seizure Start Time: 100 seconds\nSeizure End Time: 140 seconds\n"
    ... )
    >>> timeline = cs.read_timeline(seizures="summary.txt")
    >>> timeline.starts, timeline.seizures
    (array([   0., 3610.]), array([[3710., 3750.]]))
    """
    label = _checked(label)
    recordings = [
        each if isinstance(each, Recording) else open_recording(as_path(each, "each of files"), fs)
        for each in _several(files)
    ]
    if seizures is None:
        sources = [own_source(each, label) for each in recordings]
        sources += [read_source(path, label) for each in recordings for path in sources_beside(each.path)]
    else:
        sources = [read_source(as_path(each, "each of seizures"), label) for each in _several(seizures)]
    spans = [Span(each.path, each.start, each.duration) for each in recordings]
    seen = set()
    for recording in recordings:
        if not recording.channels:
            raise FileError(recording.path, "it holds only annotations: give it as a source of seizures instead")
        if (identity := (recording.path.resolve(), recording.start)) in seen:
            raise FileError(recording.path, "it is given twice")
        seen.add(identity)
    spans = spans or [span for source in sources for span in _listed_spans(source)]
    if not spans:
        raise ValueError("files is empty, and seizures names no CHB-MIT summary that lists some")
    return _assemble(spans, sources)


def _checked(label: object) -> str | None:
    if label is None or (isinstance(label, str) and any(map(str.isalnum, label))):
        return label
    raise ArgumentTypeError(f"label must be a string with a word in it, but is {label!r}")


def _several(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | Recording) or not np.iterable(value) else list(value)


def _listed_spans(summary: Source) -> list[Span]:
    spans = []
    for entry in summary.entries:
        if entry.duration is None:
            remedy = "give the recordings too, or read one recording's seizures with file="
            raise FileError(summary.path, f"line {entry.line}: {entry.name} has no clock times to place it: {remedy}")
        start = later(datetime.time(), entry.clock["start"] % DAY)
        spans.append(Span(summary.path.parent / entry.name, start, entry.duration))
    return spans


def _assemble(spans: list[Span], sources: list[Source]) -> Timeline:
    placed = place(spans, [entry for source in sources for entry in source.entries])
    marks = [mark for source in sources for mark in _placed_marks(source, placed, alone=len(sources) == 1)]
    return Timeline(
        tuple(span.path for _, span in placed),
        np.array([offset for offset, _ in placed], dtype=np.float64),
        np.array([span.duration for _, span in placed], dtype=np.float64),
        as_intervals(marks),
        placed[0][1].start,
    )


def _placed_marks(source: Source, placed: list[tuple[float, Span]], alone: bool) -> Iterator[Mark]:
    """A source's marks, counted from the start of the timeline."""
    if source.entries:
        listed = {recording_key(entry.name) for entry in source.entries}
        unlisted = [span.path.name for _, span in placed if recording_key(span.path.name) not in listed]
        if alone and len(unlisted) == len(placed):
            raise FileError(source.path, f"it lists none of the files: {listing(unlisted, 8)}")
        if alone and unlisted:
            caution(source.path, f"files that it does not list are taken to have no seizure: {listing(unlisted, 8)}")
    own = _home(source, placed, alone) if any(not mark.file for mark in source.marks) else None
    absent = []
    for mark in source.marks:
        if (home := _named(source, mark.file, placed) if mark.file else own) is None:
            absent.append(mark.file or source.path.name)
            continue
        if not 0 <= mark.time <= home[1]:
            caution(source.path, f"a seizure at {mark.time:g} s lies outside the {home[1]:g} s that it counts from")
        yield mark.shifted(home[0])
    if absent:
        caution(source.path, f"seizures in files that are not given are left out: {listing(sorted(set(absent)), 8)}")


def _named(source: Source, name: str, placed: list[tuple[float, Span]]) -> tuple[float, float] | None:
    """The start and duration of the file that a name refers to. Of several, the one in the source's folder."""
    found = [each for each in placed if recording_key(each[1].path.name) == recording_key(name)]
    found = [each for each in found if each[1].path.parent == source.path.parent] or found
    if len(found) > 1:
        raise FileError(source.path, f"{name} may be any of {listing([str(span.path) for _, span in found], 8)}")
    return (found[0][0], found[0][1].duration) if found else None


def _home(source: Source, placed: list[tuple[float, Span]], alone: bool) -> tuple[float, float] | None:
    """The start and duration of what a source's times count from, where its rows name no file."""
    if named := _named(source, source.path.name, placed):
        return named
    origin, length = placed[0][1].start, placed[-1][0] + placed[-1][1].duration
    if isinstance(source.start, datetime.datetime) and isinstance(origin, datetime.datetime):
        offset = (source.start - origin).total_seconds()
        return offset, length - offset
    if not alone:
        if source.owner is None:
            caution(source.path, "it is named after no file, so its times count from the start of the first")
        return None if source.owner else (0.0, length)
    if source.owner is not None and len(placed) > 1:
        raise FileError(source.path, "it is named after none of the files, so nothing tells which its times count from")
    return 0.0, length
