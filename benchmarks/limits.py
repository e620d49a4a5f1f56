"""Time the refusal of input past each limit, by `anchor-crc analyze` under a cap of 1 GB on its memory.

    python -m benchmarks.limits [--only xlsx]

Exits with status 1 if a file gets the wrong error message. It needs Linux and the test requirements.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.reading.oversized import BULKY, OVERSIZED, capped_command

ROOT = Path(__file__).parents[1]
SECONDS_BETWEEN_SAMPLES = 0.02


class Refusal(NamedTuple):
    message: str
    seconds: float
    processor_seconds: float
    peak_bytes: int
    """Of the command and its child together. The cap applies to each separately."""


def refuse(path: Path) -> Refusal:
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    before, started, peak = os.times(), time.perf_counter(), 0
    with psutil.Popen(capped_command("analyze", path), cwd=ROOT, env=environment, stderr=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                # A child that has not yet started its own program still shows its parent's memory.
                children = [child for child in process.children() if child.cmdline() != process.cmdline()]
                peak = max(peak, sum(each.memory_info().rss for each in (process, *children)))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
        message = process.stderr.read().decode()
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return Refusal(message, time.perf_counter() - started, processor, peak)


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the refusal of input past each limit.")
    parser.add_argument("--only", default="", help="run the cases whose name holds this")
    only = parser.parse_args().only
    print(f"{'':32}{'file, kB':>10}{'seconds':>9}{'processor':>11}{'peak MB':>9}")
    any_wrong = False
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study")
        for kind, (write, expected) in sorted((OVERSIZED | BULKY).items()):
            if only not in kind:
                continue
            size = path.write_bytes(write())
            message, seconds, processor, peak = refuse(path)
            print(f"{kind:32}{size / 1e3:10,.0f}{seconds:9.1f}{processor:11.1f}{peak / 1e6:9.0f}", flush=True)
            if expected not in message:
                any_wrong = True
                print(f"  Wrong message: {message[-200:]}")
    return int(any_wrong)


if __name__ == "__main__":
    sys.exit(main())
