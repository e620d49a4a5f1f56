"""Which estimates survive a broken assumption, against the biases worked out by hand."""

import pytest

from crc_core.reporting.teaching.assumption_views import verdict
from crc_core.teaching.assumptions import fates

# Four fifths chose A, less what Stream 2's 6% of each own-choice cell puts back.
EXPOSURE = (0.2 - 0.8) * (1 - 0.06 / 0.94)


@pytest.mark.parametrize(
    ("refusal", "shift", "expected", "words"),
    [
        (0, 0, (0.1, 0.1, 0.1, 0.1), "Every estimate"),
        (0.4, 0, (0.06, 0.06, 0.06, 0.1), "truth: “among those who take what is offered”."),
        (0, 0.1, (0.1 + 0.1 * EXPOSURE, 0.1, 0.1, 0.1 + 0.1 * EXPOSURE), "“corrected for a shift”"),
        (0.4, 0.1, (0.06 + 0.1 * EXPOSURE, 0.06, 0.06, 0.1 + 0.1 * EXPOSURE / 0.6), "No estimate"),
    ],
)
def test_each_fault_biases_the_estimates_that_it_should(refusal, shift, expected, words):
    found = fates(refusal, shift)
    assert [fate.method for fate in found] == ["crc", "stream2", "shift_robust", "complier"]
    assert [fate.median for fate in found] == pytest.approx(expected, abs=0.005)
    assert words in verdict(found)
