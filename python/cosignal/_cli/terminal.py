"""Text for a terminal: tables, and a line of progress."""

import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np


def printable(text: str) -> str:
    """A file's labels may hold control codes, or letters that this terminal lacks."""
    encoding = sys.stdout.encoding or "ascii"
    plain = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    return plain.encode(encoding, "replace").decode(encoding)


def format_table(columns: Mapping[str, Any]) -> str:
    """Words to the left, and numbers to the right."""
    laid = []
    for title, values in columns.items():
        cells = [title, *map(_cell, values)]
        width = max(map(len, cells))
        words = any(isinstance(value, str | bool | np.bool_) for value in values)
        laid.append([cell.ljust(width) if words else cell.rjust(width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*laid, strict=True))


@contextmanager
def status_line(text: str) -> Iterator[None]:
    """Show `text` until the work ends, and leave nothing behind."""
    _show(f"{text}...")
    try:
        yield
    finally:
        _show("")


def show_progress(done: float, total: float) -> None:
    """A bar in the status line."""
    share = done / total if total else 1
    _show(f"[{'#' * int(30 * share):<30}] {share:.0%}")


def _show(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text:<40}\r", end="", file=sys.stderr, flush=True)


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return str(value)
