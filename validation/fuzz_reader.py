"""Feed the reader damaged files and odd options. Anything but a sound study or an InputError is a failure.

    python validation/fuzz_reader.py --seconds 180
    python validation/fuzz_reader.py --case 1234     # run one case again, with its traceback

It needs the test requirements.
"""

import argparse
import json
import random
import sys
import time
import traceback
import warnings
from collections import Counter
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from crc_core.errors import InputError
from crc_core.model import Study
from crc_core.reading import QuestionsError, option_flags, read_study
from crc_core.reading.cell_counts import CELL_NAMES
from crc_core.reading.findings import with_answer
from validation.fuzz_files import WRITERS, Rows, text_file

ODD_CELLS = [
    *("NA", ".", ".a", "#N/A", "UNK", "None", "none", "0", "1", "2", "-0", "1.0", "1,5", "1.234", "1,234"),
    *("1.234,5", "-99", "999", "1e999", "1e-400", "inf", "nan", "yes", "no", "T", "F", "dead", "a", "B"),
    *("Plcebo", "<0.5", "=1+1", "'=x", *"'\"\\([*ßİǅ１²", "−1", "+.", "Спутник", "id", "stream1", "n1"),
    *("", " ", "\u00a0", "\u200b", "\ufeff", "\n", "\t", "a b", "# x", "9" * 400, "x" * 3000, "1 000"),
]
BINARY_SHARE = 0.02
"""Most such files start a process, so even this share takes most of the time."""
ROUNDS_OF_ANSWERS = 4


def random_rows(draw: random.Random) -> Rows:
    if draw.random() < 0.1:
        cells = [[name, str(draw.randrange(50))] for name in CELL_NAMES]
        rows = [["cell", "count"], *cells] if draw.random() < 0.5 else [list(r) for r in zip(*cells, strict=True)]
    else:
        names = draw.choice([["A", "B"], ["0", "1"], ["None", "Placebo", "Drug"]])
        outcomes = draw.choice([["0", "1"], ["yes", "no"], ["1", "2"], ["1.5", "2.25", "30", "4", "-6"]])
        indicators = draw.random() < 0.2
        rows = [["id", *(["T1", "T2"] if indicators else ["stream1", "stream2"]), "outcome", "S1", "S2"]]
        rows[0] += ["site", "age", "received"]
        for number in range(draw.choice([1, 3, 12, 40])):
            first, second = draw.choices([*names, ""], k=2)
            outcome = draw.choice(outcomes) if first or second else ""
            members = [str(int(bool(name))) for name in (first, second)]
            baseline = [draw.choice("NS"), str(20 + number), second or first]
            rows.append([str(number), first, second, outcome, *members, *baseline])
    for _ in range(draw.choice([0, 0, 1, 2, 8])):
        row, column, odd = draw.choice(rows), draw.randrange(len(rows[0])), draw.choice(ODD_CELLS)
        old = row[column]
        for each in rows if draw.random() < 0.4 else [row]:
            if each[column] == old:
                each[column] = odd
    return rows


def random_options(draw: random.Random, rows: Rows) -> dict[str, Any]:
    def column() -> str:
        return draw.choice([*rows[0], "", "absent"])

    def cell() -> str:
        return draw.choice(draw.choice([*rows, ODD_CELLS]))

    rare = {name: column() for name in ("id", "stream1", "outcome", "received", "in_stream2", "trial_outcome")}
    rare |= {"event": cell(), "encoding": draw.choice(["cp1252", "utf-16", "hex", "idna", "?"])}
    common = {
        "strata": draw.choice(["site", "site", column()]),
        "stratum_sizes": {"N": draw.choice([1, 99]), draw.choice(["S", cell()]): 99},
        "covariates": ["age", column()][: draw.randint(1, 2)],
        "missing": [cell()],
        "not_in_stream": [cell()],
        "keep": [cell()],
        "merge": {cell(): cell(), cell(): cell()},
        "decimal": draw.choice(".,"),
        "outcome_type": draw.choice(["binary", "continuous"]),
    }
    options: dict[str, Any] = {name: value for name, value in rare.items() if draw.random() < 0.03}
    options |= {name: value for name, value in common.items() if draw.random() < 0.1}
    if draw.random() < 0.5:
        options["population"] = draw.choice([5, 198, 198, 198])
    if draw.random() < 0.2:
        options["trial"] = text_file(draw, draw.choice([rows, rows[::2], random_rows(draw)]))
    return options


def check(study: Study, content: bytes, trial: bytes | None) -> None:
    """The table is sound, and the recorded options give it again."""
    table = study.table
    assert np.isfinite(table.total).all()
    assert (table.people >= table.observed).all()
    assert len({name.casefold() for name in study.treatments} - {""}) == table.treatment_count >= 2
    assert study.source is not None
    option_flags(study.source.options)
    again = read_study(content, trial=trial, **json.loads(json.dumps(study.source.options)))
    assert again.treatments == study.treatments
    assert np.array_equal(again.table.people, table.people)
    assert np.array_equal(again.table.total, table.total)


def run_case(case: int, binary_share: float) -> tuple[str, str]:
    """Read one file, answering questions at random. Returns its format and how it ended."""
    draw = random.Random(case)
    rows = random_rows(draw)
    file_format = draw.choice(list(WRITERS)) if draw.random() < binary_share else "text"
    content = WRITERS.get(file_format, text_file)(draw, rows)
    options = random_options(draw, rows)
    for _ in range(ROUNDS_OF_ANSWERS):
        try:
            study = read_study(content, **options)
        except InputError as error:
            questions = error.questions if isinstance(error, QuestionsError) else ()
            answers = [draw.choice(question.answers) for question in questions if question.answers]
            if not answers:
                break
            for answer in answers:
                options = with_answer(options, answer)
        else:
            check(study, content, options.get("trial"))
            return file_format, "read"
    return file_format, "refused"


def main() -> int:
    parser = argparse.ArgumentParser(description="Fuzz the study file reader.")
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--start", type=int, default=0, help="number of the first case")
    parser.add_argument("--case", type=int, help="run only this case")
    parser.add_argument("--binary-share", type=float, default=BINARY_SHARE, help="share not in plain text")
    arguments = parser.parse_args()
    warnings.simplefilter("error", RuntimeWarning)
    if arguments.case is not None:
        print(*run_case(arguments.case, arguments.binary_share))
        return 0

    endings, failures = Counter[tuple[str, str]](), Counter[str]()
    deadline = time.monotonic() + arguments.seconds
    for case in count(arguments.start):
        if time.monotonic() > deadline:
            break
        try:
            endings[run_case(case, arguments.binary_share)] += 1
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
            if place not in failures:
                print(f"case {case}: {place}")
            failures[place] += 1
    for (file_format, ending), times in sorted(endings.items()):
        print(f"{file_format:8} {ending:8} {times:8,}")
    print(f"{endings.total() + failures.total():,} cases, {failures.total():,} failures")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
