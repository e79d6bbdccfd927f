"""How a text table is laid out: what separates its cells, and which lines above its rows name the columns."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cosignal._io.cells import MISSING, NUMBER, is_value, seconds_in
from cosignal._io.faults import FileError, caution

ONE_COLUMN = "\x1f"  # a delimiter that no file uses
COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?])|%|//)')  # a spreadsheet's #N/A is a cell
RATE = re.compile(
    r"(?i)(?:\bsampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs|\bsrate|\bsfreq)(?:[ _]*[(\[]?(k?)hz[)\]]?)?"
    r"[\s\"':=,;]+(\d+(?:\.\d+)?(?:e\+?\d+)?|\d+,\d\d?(?= ?k?hz))(?![.,' ]?\d)\s*(?:(k?)hz|(?=[^\w\s]|$))"
)
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|[kmuµμn]?(?:v|volts?|a|s|g|pa|hz|ohms?|l|m)(?:/\S+)?|mm ?hg|cm ?h2o|bpm|%|°.?|deg ?[cf]?"
    r"|a\.?u\.?|nu|adu|counts?|hh:mm:ss\S*"
)
_DECIMAL_COMMA = re.compile(r"[-+]?(?:0|[1-9]\d*)(?:,\d+)?(?:[eE][-+]?\d+)?")
_SAMPLE_LINES = 2000


@dataclass(frozen=True)
class Layout:
    """`names` and `units` are empty where the table has none."""

    delimiter: str
    first: int  # the index of the first line of rows
    width: int  # the cells in most rows
    needed: int  # the cells up to the last column of numbers
    names: Sequence[str] = ()
    units: Sequence[str] = ()


def split_lines(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Each line's cells. A space as the delimiter stands for any run of white space."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def find_layout(path: Path, lines: list[str]) -> Layout:
    """Judge the layout from the first lines."""
    numbered = ((at, line) for at, line in enumerate(lines) if re.search(r"\w", line) and not COMMENT.match(line))
    sample = dict(each for each, _ in zip(numbered, range(_SAMPLE_LINES), strict=False))
    if not sample:
        raise FileError(path, "it holds no table")
    delimiter = _find_delimiter(path, sample)
    rows = {at: _cells(line, delimiter) for at, line in sample.items()}
    valued = [row for row in rows.values() if any(map(is_value, row))]
    if not valued:
        return _without_values(rows, delimiter)
    # Titles may hold numbers too, so the later rows say what a row looks like.
    typical = valued[len(valued) // 2 :]
    width = Counter(map(len, typical)).most_common(1)[0][0]
    counts = Counter(at for row in typical[:50] for at, cell in enumerate(row[:width]) if is_value(cell))
    numeric = [at for at, count in counts.items() if 2 * count >= max(counts.values())]
    first = next((at for at, row in rows.items() if _is_data(row, numeric)), None)
    if first is None:
        raise FileError(path, f"from line {min(rows) + 1} on, no line is a whole row of numbers")
    found = Layout(delimiter, first, width, max(numeric) + 1)
    if width > 1 and rows[first] == list(map(str, range(width))) and all("." in cell for cell in typical[-1]):
        taken = "column names" if width > 2 else "samples"
        caution(path, f"line {first + 1} may be column names or samples, and is taken as {taken}")
        if width > 2:
            return replace(found, first=first + 1, names=rows[first])
    above = [at for at, row in rows.items() if at < first and not _is_empty(row) and not RATE.search(lines[at])]
    return _with_header(path, lines, above, found)


def _find_delimiter(path: Path, sample: dict[int, str]) -> str:
    lines = list(sample.values())
    bare = [re.sub(r'"[^"]*"', "0", line).strip(" ") for line in lines[len(lines) // 2 :]]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in (line.strip() if "," in line else line) for line in bare) > len(bare):
            return delimiter
    spaced = [line.split() for line in bare]
    if 2 * sum(len(cells) > 1 and all(map(_is_plain_cell, cells)) for cells in spaced) > len(bare):
        return " "
    if any("," in line for line in bare):
        return ONE_COLUMN if _has_decimal_commas(path, sample) else ","
    with_values = sum(len(cells) > 1 and sum(map(is_value, cells)) > 1 for cells in spaced)
    return " " if 2 * with_values > len(bare) else ONE_COLUMN


def _is_plain_cell(cell: str) -> bool:
    return cell.lower() in MISSING or (bool(NUMBER.fullmatch(cell)) and cell.strip(",") == cell and cell.count(",") < 2)


def _has_decimal_commas(path: Path, sample: dict[int, str]) -> bool:
    """Whether lines such as 1,5 are one number each, not two."""
    rows = {at: line.strip() for at, line in sample.items() if re.fullmatch(r"[-+\d.,eE\s]+", line)}
    if not rows or not all(map(_DECIMAL_COMMA.fullmatch, rows.values())):
        return False
    if any(re.fullmatch(r"-?\d+,0\d+|-0,\d+|.*,.*[eE].*", row) for row in rows.values()):
        return True
    if above := [line for at, line in sample.items() if at < min(rows)]:
        return len(_cells(above[-1], ",")) == 1
    if not all("," in row for row in rows.values()):
        return True
    at, row = next(iter(rows.items()))
    caution(path, f"line {at + 1}: {row!r} is read as two columns; if it has a decimal comma, add a one-name header")
    return False


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(split_lines([line], delimiter), [])]


def _is_empty(row: list[str]) -> bool:
    return all(cell.lower() in MISSING for cell in row)


def _is_data(row: list[str], numeric: list[int]) -> bool:
    if len(row) <= max(numeric) or row[:3] == ["", "0", "1"][: max(len(row), 2)]:  # the header that pandas makes up
        return False
    return any(map(is_value, row)) and all(is_value(row[at]) or row[at].lower() in MISSING for at in numeric)


def _without_values(rows: dict[int, list[str]], delimiter: str) -> Layout:
    """A table with a header and no numbers, as a list of no seizures is."""
    header = max(rows, key=lambda at: sum(map(bool, rows[at])))
    return Layout(delimiter, header + 1, len(rows[header]), 0, rows[header])


def _with_header(path: Path, lines: list[str], above: list[int], found: Layout) -> Layout:
    """Find the names and units among the lines `above` the first row of numbers."""
    delimiter, width = found.delimiter, found.width
    rows = [_names(lines[at], found) for at in above]
    fits = [len(row) == width if delimiter == " " else len(row) >= found.needed for row in rows]
    if rows and _is_damaged(rows[-1], is_first=not any(fits[:-1])):
        return replace(found, first=above[-1], names=rows[-2] if any(fits[-2:-1]) else ())  # its fault is named later
    if fits[-2:] == [True, True] and _is_units(rows[-1]) and sum(map(bool, rows[-2])) >= sum(map(bool, rows[-1])):
        units = [cell.strip("()[]") for cell in rows[-1]]
        return replace(found, first=_after_rules(lines, above[-1]), names=rows[-2], units=units)
    if any(fits):
        header = max(at for at, fit in enumerate(fits) if fit)
        return replace(found, first=_after_rules(lines, above[-1]), names=rows[header])
    if rows and delimiter != " " and len(rows[-1]) > 1:
        raise FileError(path, f"line {above[-1] + 1} has {len(rows[-1])} names, but the rows have {width} cells")
    first = found.first
    while first and lines[first - 1].strip() and _is_empty(_cells(lines[first - 1], delimiter)):
        first -= 1
    # numpy.savetxt writes its header as a comment.
    comment = COMMENT.match(lines[first - 1]) if first and not re.search("[:=]", lines[first - 1]) else None
    names = _names(lines[first - 1][comment.end() :], found) if comment else []
    return replace(found, first=first, names=names if len(names) == width else ())


def _names(line: str, layout: Layout) -> list[str]:
    """Names may hold spaces even where spaces separate them."""
    ways = [_cells(line, layout.delimiter)]
    if layout.delimiter == " ":
        ways += [re.split(gap, line.strip()) for gap in (r"\s+(?![\s(\[])", r"\s{2,}|\t", r"\s*,\s*")]
    names = next((way for way in ways if len(way) == layout.width), ways[0])
    return [name[1:-1] if re.fullmatch("'.*'", name) else name for name in names]


def _is_damaged(row: list[str], is_first: bool) -> bool:
    """Whether a line just above the first sound row is a row with a fault, and so must not pass for a header."""
    words = [cell for cell in row if cell and not is_value(cell)]
    if all(re.match(r"[-+.,]*\d[\d.,]*\D?[\d.,]*$", cell) for cell in words) and row[0]:
        return True
    return not is_first and len(words) < sum(map(bool, row)) and any("." in cell for cell in row if is_value(cell))


def _is_units(row: list[str]) -> bool:
    given = [cell for cell in row if cell.lower() not in MISSING]
    return 2 * sum(bool(_UNIT.fullmatch(cell) or seconds_in(cell)) for cell in given) >= len(given)


def _after_rules(lines: list[str], header: int) -> int:
    """The line after a header, and after any line of dashes or note of the rate under it."""
    first = header + 1
    while re.fullmatch(r"[-=_+|,;:\s]*[-=_]{3}[-=_+|,;:\s]*", lines[first]) or RATE.search(lines[first]):
        first += 1
    return first
