import csv
import io
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crc_core import plan
from crc_core.estimation.results import Estimate
from crc_core.outcomes import BINARY, CONTINUOUS
from crc_core.randomization.allocation import sample_size
from crc_core.reporting.analysis.intervals_text import limits_text, ratio_text
from crc_core.reporting.analysis.text import number_needed_to_treat
from crc_core.reporting.plan import text as plan_text
from crc_core.reporting.plan.protocol_text import protocol_paragraph
from crc_core.support.formatting import number, probability
from crc_core.support.spreadsheet_text import csv_bytes, restore


@pytest.mark.parametrize(
    ("figures", "higher_is_better", "words"),
    [
        (
            (0.1, 0.04, 0.2),
            True,
            "needed to treat is 10: one more person does well for every 10 given A in place of B (interval 5 to 25)",
        ),
        (
            (0.1, 0.04, 0.2),
            False,
            "needed to harm is 10: one more person does badly for every 10 given A in place of B (interval 5 to 25)",
        ),
        ((-0.03, -0.1, 0.05), False, "needed to treat is 34"),
        ((-0.03, -0.1, 0.05), False, "from one helped in every 10, through no effect, to one harmed in every 20"),
        ((-0.03, -0.1, 0.05), True, "from one helped in every 20, through no effect, to one harmed in every 10"),
        ((0.0, -0.1, 0.1), True, "infinite"),
    ],
)
def test_number_needed_to_treat(figures, higher_is_better, words):
    estimate, lower, upper = figures
    difference = Estimate("crc", "difference", "A", "B", "score", estimate, 0.1, lower, upper, True)
    assert words in number_needed_to_treat(difference, higher_is_better=higher_is_better)


def test_digits_follow_the_precision():
    assert BINARY.scale(0.03).difference(-0.09453) == "−9.5 points"
    assert BINARY.scale(0.0002).mean(0.001234) == "0.123%"
    assert CONTINUOUS.scale(0.33).mean(0.6948) == "0.69"
    assert CONTINUOUS.scale(900).mean(123456) == "123,500"
    assert number(-0.001, 1) == "0.0"
    assert [probability(value) for value in (0.9995, 0.994, 0.5, 0.0)] == ["over 99.9%", "99.4%", "50%", "under 0.1%"]


def written_ratio(estimate, lower, upper, interval="score"):
    row = Estimate("crc", "odds_ratio", "A", "B", interval, estimate, None, lower, upper, True)
    return f"{ratio_text(row)} ({limits_text(row, BINARY.scale(0.03))})"


@pytest.mark.parametrize(
    ("figures", "written"),
    [
        ((1.864, 1.203, 2.931), "1.86 (1.20 to 2.93)"),
        ((1.864, 1.203, 2.931, "credible"), "1.9 (1.2 to 2.9)"),
        ((1.1068, 0.9981, 1.25), "1.107 (0.998 to 1.250)"),
        ((1.6, 1.04, 2.5, "credible"), "1.60 (1.04 to 2.50)"),
        ((0.21, 0.0432, 0.9), "0.210 (0.043 to 0.900)"),
        ((24.01, 14.01, 140.26), "24.0 (14.0 to 140.3)"),
        ((0, 0, 0.456), "0 (0 to 0.46)"),
        ((math.inf, 3.14159, math.inf), "∞ (3.14 to ∞)"),
    ],
)
def test_a_ratio_is_written_with_the_decimals_that_its_smallest_figure_needs(figures, written):
    assert written_ratio(*figures) == written


@given(st.lists(st.floats(1e-4, 1e4), min_size=3, max_size=3), st.sampled_from(["score", "credible"]))
def test_a_ratio_and_its_limits_have_the_same_decimals(figures, interval):
    lower, estimate, upper = sorted(figures)
    written = re.findall(r"[\d,.]+", written_ratio(estimate, lower, upper, interval))
    assert len({len(each.partition(".")[2]) for each in written}) == 1
    assert [float(each.replace(",", "")) for each in written] == pytest.approx([estimate, lower, upper], rel=0.05)


@pytest.mark.parametrize("population", [777, 5000, 12_345_678])
def test_the_printed_p2_gives_the_planned_size(population):
    result = plan("paper", population=population, power=0.8)
    assert sample_size(population, float(plan_text.p2_text(result).rstrip("%")) / 100) == result.sample_size
    assert f"sample of {result.sample_size} people" in protocol_paragraph(result)


@given(st.text("=+-@' \t1a.", min_size=1))
def test_a_csv_cell_is_never_a_formula_and_reads_back(text):
    (cell,) = next(csv.reader(io.StringIO(csv_bytes([text], []).decode("utf-8-sig"))))
    assert restore(cell) == text
    if cell.lstrip().startswith(tuple("=+-@")):
        float(cell)
