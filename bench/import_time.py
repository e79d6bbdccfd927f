"""What `import cosignal` adds to NumPy's and SciPy's import: `python -m bench.import_time`."""

import statistics
import subprocess
import sys

TARGET = 0.1
PROBE = "import time, numpy, scipy; start = time.perf_counter(); import cosignal; print(time.perf_counter() - start)"


def main() -> int:
    added = statistics.median(float(subprocess.check_output([sys.executable, "-c", PROBE])) for _ in range(9))
    print(f"import cosignal adds {added:.3f} s; the target is under {TARGET} s")
    return int(added >= TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
