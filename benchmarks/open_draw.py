"""Time `anchor-crc draw` as whole processes: open against closed, and extending a list by its last tenth.

python -m benchmarks.open_draw [--people 1000000] [--repeats 3]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.large_study import run


def write_registry(path: Path, people: int) -> None:
    """The first rows are the same for any number of people."""
    kinds = np.random.default_rng(1).integers(0, 18, people).tolist()
    rows = (f"P{number:07},{['A', 'B', ''][kind % 3]},Site {kind // 3}\n" for number, kind in enumerate(kinds))
    path.write_text("id,stream1,site\n" + "".join(rows), encoding="utf-8")


def seconds(*arguments: str | Path) -> float:
    return run("-m", "crc_core", "draw", *arguments).seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    design = ("--p2=0.1", "--strata=site", "--seed=4817302965148273")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_registry(registry := folder / "registry.csv", arguments.people)
        write_registry(earlier := folder / "earlier.csv", arguments.people * 9 // 10)
        seconds(earlier, *design, "--open", "--out", first := folder / "first.csv")
        ways = (design, (*design, "--open"), ("--extend", first))
        turns = [
            [seconds(registry, *way, "--out", folder / f"{turn}-{index}.csv") for index, way in enumerate(ways)]
            for turn in range(arguments.repeats)
        ]
    closed, opened, extended = map(statistics.median, zip(*turns, strict=True))
    print(f"Closed {closed:.1f} s; open {opened:.1f} s, ratio {opened / closed:.2f}")
    print(f"Extending {extended:.1f} s, ratio {extended / closed:.2f}")


if __name__ == "__main__":
    main()
