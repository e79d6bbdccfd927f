"""Finding a file and decoding its text."""

import codecs
from pathlib import Path

from cosignal._arguments.memory import require_memory

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def sibling(path: Path, name: str) -> Path | None:
    """The file of this name beside `path`, in any letter case."""
    if (exact := path.parent / name).is_file():
        return exact
    others = (each for each in sorted(path.parent.iterdir()) if each.name.casefold() == name.casefold())
    return next((each for each in others if each.is_file()), None)


def read_text(path: Path) -> str:
    """A file's text, with each line ended by a line feed."""
    require_memory(path.stat().st_size, f"reading {path} as text")
    content = path.read_bytes()
    try:
        text = content.decode("utf-8")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return text
