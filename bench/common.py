"""What the accuracy and paper scripts share: the real recordings, and Markdown tables."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def data_folder() -> Path:
    if "COSIGNAL_DATA" not in os.environ:
        raise SystemExit("Set COSIGNAL_DATA to the folder of real recordings.")
    return Path(os.environ["COSIGNAL_DATA"])


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(map(str, header))} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
