"""The populations of the paper."""

from dataclasses import replace

from crc_core.scenarios.distributions.base import Normal
from crc_core.scenarios.scenario import Scenario, Stratum

PAPER = Scenario(
    ("A", "B"),
    (
        Stratum("1", 0.4, 0.7, choice={"A": 0.3, "B": 0.7}, response={"A": 0.5, "B": 0.3}),
        Stratum("2", 0.6, 0.9, choice={"A": 0.8, "B": 0.2}, response={"A": 0.8, "B": 0.7}),
    ),
)

# Each mixture is the responders and non-responders of the binary scenario.
PAPER_CONTINUOUS = Scenario(
    PAPER.treatments,
    (
        replace(
            PAPER.strata[0],
            response={
                "A": (Normal(10, 0.75, 0.5), Normal(2.5, 1.2, 0.5)),
                "B": (Normal(15, 0.75, 0.3), Normal(7.5, 1.2, 0.7)),
            },
        ),
        replace(
            PAPER.strata[1],
            response={
                "A": (Normal(5, 0.5, 0.8), Normal(1, 1.5, 0.2)),
                "B": (Normal(10, 0.5, 0.7), Normal(6, 1.5, 0.3)),
            },
        ),
    ),
)

TUNISIA = Scenario(
    ("A", "B"),
    (
        Stratum("Insurance 1", 0.05, 0.99, choice={"A": 0.9, "B": 0.1}, response={"A": 0.75, "B": 0.6}),
        Stratum("Insurance 2", 0.95, 0.45, choice={"A": 0.3, "B": 0.7}, response={"A": 0.99, "B": 0.9}),
    ),
)

PRESETS = {"paper": PAPER, "paper-continuous": PAPER_CONTINUOUS, "tunisia": TUNISIA}
