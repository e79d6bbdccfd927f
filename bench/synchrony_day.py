"""Memory and speed of `band_synchrony` on a long memory-mapped recording: `python -m bench.synchrony_day` (Linux)."""

import argparse
import re
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import cosignal as cs
from bench.common import print_table

FS = 256
PIECE = 600 * FS


def own_megabytes() -> float:
    """The resident memory that belongs to no file. The map's pages are the system's to drop."""
    return int(re.findall(r"RssAnon:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def write_recording(path: Path, channels: int, samples: int) -> None:
    recording = np.lib.format.open_memmap(path, "w+", np.float64, (channels, samples))
    rng = np.random.default_rng(0)
    for start in range(0, samples, PIECE):
        duration = min(PIECE, samples - start) / FS
        recording[:, start : start + PIECE] = cs.simulate.shared_rhythm(
            10, channels=channels, duration=duration, rng=rng
        )
    recording.flush()


def show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"{done} of {total} windows", end="\r", file=sys.stderr)


def measure(channels: int, hours: float, workers: int) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.npy"
        write_recording(path, channels, round(hours * 3600 * FS))
        memory, finished = [own_megabytes()], threading.Event()

        def watch() -> None:
            while not finished.wait(0.02):
                memory.append(own_megabytes())

        threading.Thread(target=watch, daemon=True).start()
        wall, cpu = time.perf_counter(), time.process_time()
        cs.band_synchrony(np.load(path, mmap_mode="r"), fs=FS, workers=workers, progress=show_progress)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        finished.set()
    speeds = (f"{hours * 3600 / seconds:.0f}×" for seconds in (wall, cpu))
    return [channels, f"{hours:g}", workers, f"{max(memory):.0f}", f"{max(memory) - memory[0]:.0f}", *speeds]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.synchrony_day", description=__doc__)
    parser.add_argument("--channels", type=int, nargs="+", default=[6, 23])
    parser.add_argument("--hours", type=float, default=24, help="each channel takes 7.4 MB of disk an hour")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    print_table(
        "Band synchrony from a memory map, at 256 Hz",
        ["Channels", "Hours", "Workers", "Process peak (MB)", "Added by the call (MB)", "Real time", "By CPU time"],
        (measure(channels, options.hours, options.workers) for channels in options.channels),
    )


if __name__ == "__main__":
    main()
