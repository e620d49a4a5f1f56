"""Each person's chance of each arm in a targeted open draw. The planner and the draw share this rule.

Issued lists must stay reproducible, so add new rules; never edit this one.
"""

import numpy as np

from crc_core.model import Floats
from crc_core.randomization.allocation import floored_spread, foreseen_spread
from crc_core.scenarios.scenario import Scenario

DECIMALS = 9
"""Chances are rounded, so that the record states them exactly and no platform's arithmetic changes them."""


def targeted_chances(p2: float, scenario: Scenario) -> Floats:
    """By (group, treatment), in the scenario's order: in proportion to the outcome's SD (Neyman allocation).

    They are scaled to randomize the share `p2` of the scenario's population, which must not exceed
    `highest_targeted_rate`. Nobody is randomized to their provider's own choice.
    """
    spread, shares = _spread(scenario), scenario.shares.sum(0)
    full_at = 1 / spread.sum(1)
    needed = spread * (1 - np.eye(*spread.shape))
    scales = np.append(0, np.sort(full_at))
    overall = (np.minimum(scales[:, None], full_at) * needed.sum(1)) @ shares
    scale = np.minimum(np.interp(p2, overall, scales), full_at)
    return np.floor(scale[:, None] * needed * 10**DECIMALS + 1e-3) / 10**DECIMALS


def highest_targeted_rate(scenario: Scenario) -> float:
    """The rate at which every group is split among all treatments by SD, the provider's choice included."""
    spread = _spread(scenario)
    needed = spread * (1 - np.eye(*spread.shape))
    return float(scenario.shares.sum(0) @ (needed.sum(1) / spread.sum(1)))


def _spread(scenario: Scenario) -> Floats:
    return floored_spread(foreseen_spread(scenario))
