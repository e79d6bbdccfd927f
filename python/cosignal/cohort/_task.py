"""One file's extraction: all that a worker needs to be told, and what it sends back."""

import inspect
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosignal import _core
from cosignal._arguments.options import ArgumentTypeError, integer, number
from cosignal._io.lookup import files_of, select
from cosignal._io.reading import open_recording
from cosignal._synchrony import BandSynchrony, band_synchrony
from cosignal._synchrony.settings import check_settings
from cosignal._warnings import Notice, collecting

_AMPLE_RATE = 1e5  # lets the options be checked before any file's own rate is known


@dataclass(frozen=True)
class Features:
    """A file's synchrony, and the warnings that it gave."""

    synchrony: BandSynchrony
    notices: list[Notice]


@dataclass(frozen=True)
class Task:
    """What to extract from each file. `options` holds all of `band_synchrony`'s that can change a value."""

    channels: tuple[str | int, ...] | None
    fs: float | None
    options: dict[str, Any]
    workers: int

    def stamp(self, path: Path) -> str:
        """All that a file's features depend on, as JSON. Saved features with another stamp are stale."""
        sources = [[each.name, (status := each.stat()).st_size, status.st_mtime_ns] for each in files_of(path)]
        settings = {"channels": self.channels, "fs": self.fs, **self.options}
        return json.dumps({"cosignal": _core.version, "sources": sources, **settings}, default=_plain)

    def extract(self, path: Path, progress: Callable[[int, int], None] | None = None) -> Features:
        """Read the file, wherever this runs, and measure it."""
        with collecting() as notices:
            recording = open_recording(path, self.fs)
            if self.channels is not None:
                recording = select(recording, self.channels)
            result = band_synchrony(recording, **self.options, workers=self.workers, progress=progress)
        return Features(result, notices)


def checked_task(channels: Iterable[str | int] | None, fs: float | None, workers: int, options: dict[str, Any]) -> Task:
    """Refuse a bad option once, rather than once for each file."""
    defaults = {
        name: parameter.default
        for name, parameter in inspect.signature(band_synchrony).parameters.items()
        if name not in ("signals", "fs", "axis", "workers", "progress")
    }
    if unknown := options.keys() - defaults.keys():
        raise ArgumentTypeError(f"the options must be among {', '.join(defaults)}, but one is {unknown.pop()!r}")
    fs = None if fs is None else number(fs, "fs", above=0)
    options = {**defaults, **options}
    check_settings(fs or _AMPLE_RATE, **options, workers=workers)
    if channels is None:
        return Task(None, fs, options, workers)
    if isinstance(channels, str) or not isinstance(channels, Iterable):
        raise ArgumentTypeError(f"channels must be a list of names or indices, but is {channels!r}")
    keys = tuple(key if isinstance(key, str) else integer(key, "a channel", at_least=-(2**31)) for key in channels)
    if len(keys) < 2:
        raise ValueError(f"channels must name at least 2, but is {list(keys)}")
    return Task(keys, fs, options, workers)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else dict(value) if hasattr(value, "keys") else list(value)
