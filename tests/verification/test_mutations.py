"""A changed formula fails the check that is named for it."""

import inspect
import textwrap
from functools import reduce
from importlib import import_module

import pytest

from crc_core.verification.result import CHECKS

ESTIMATORS, SURVIVAL = "estimation.estimators", "outcomes.survival"
MUTATIONS = {
    "equal weights for the groups": (
        f"{ESTIMATORS}.crc:WeightedMeans.estimate",
        ("self.weight,", "self.weight * 0 + 1 / 3,"),
        "Tunisia: estimates and intervals",
    ),
    "no variance from the shares": (
        f"{ESTIMATORS}.crc:WeightedMeans.variance",
        (" + self.share_variance(contrast)", ""),
        "Binary outcome",
    ),
    "another rule for zero counts": (
        f"{ESTIMATORS}.rates:Rates._counts_without_zeros",
        ("no_others = self.zero_cell", "no_others = 2 * self.zero_cell"),
        "Tunisia: estimates and intervals",
    ),
    "no design weights": (
        f"{ESTIMATORS}.design_weights:receiver_weights",
        ("== 1", ">= 1"),
        "Binary outcome",
    ),
    "less shrinkage of the sites": (
        f"{ESTIMATORS}.levels:shrunk_levels",
        ("stratum_size + first", "stratum_size + first / 2"),
        "Continuous outcome",
    ),
    "an unmoderated variance": (
        f"{ESTIMATORS}.cells:Cells.moderated_variance",
        ("self.person_variance", "self.pooled.residual_variance"),
        "Continuous outcome",
    ),
    "a score interval without N / (N - 1)": (
        f"{ESTIMATORS}.rates:Rates.score_size",
        ("(1 - 1 /", "(1 - 0 /"),
        "Binary outcome",
    ),
    "z in place of t": (
        "estimation.intervals.student:t_limits",
        ("critical_t(inverse_df, level)", "critical_z(level)"),
        "Continuous outcome",
    ),
    "Nelson-Aalen in place of Kaplan-Meier": (
        f"{SURVIVAL}.aalen_johansen:Incidence.free_before",
        ("1 - self.hazards[1][:-1]", "np.exp(-self.hazards[1][:-1])"),
        "Time to an event",
    ),
    "a competing event taken as censoring": (
        f"{SURVIVAL}.aalen_johansen:Incidence.hazards",
        ("self.events + self.competing", "self.events"),
        "Competing events",
    ),
    "the restricted mean's SE on the wrong scale": (
        f"{SURVIVAL}.time_to_event:_restricted_mean",
        ("horizon * lost.se", "lost.se"),
        "Time to an event",
    ),
    "a one-sided 5% test for the size": (
        "estimation.intervals.wald:critical_z",
        ("0.5 + level / 2", "level"),
        "Trial size: binary",
    ),
    "a margin taken too wide": (
        "planning.performance:MarginTest.excess",
        ("self.margin", "1.1 * self.margin"),
        "Trial size: continuous",
    ),
    "a size that ignores censoring": (
        "planning.search:Search.design",
        ("censoring=goal.censoring", "censoring=goal.censoring / 10"),
        "Trial size: time to an event",
    ),
    "the highest tickets drawn first": (
        "randomization.lottery:in_ticket_order",
        ("key=", "reverse=True, key="),
        "Closed draw",
    ),
    "another start for rounding by lot": (
        "randomization.lottery:round_by_lot",
        ('"start"', '"begin"'),
        "Closed draw",
    ),
    "an open draw from other digits of the ticket": (
        "randomization.lottery:ticket_numbers",
        ("[::4]", "[1::4]"),
        "Open draw",
    ),
    "an open draw that ignores the ratio": (
        "randomization.lottery:arms_chances",
        ("part / sum(exact)", "1 / len(exact)"),
        "Open draw",
    ),
    "a table from the open draw's tickets": (
        "randomization.redcap.design:TableDesign.arms_of",
        ('"table"', '"open"'),
        "REDCap table",
    ),
}


def mutate(monkeypatch, place, old, new):
    """Swap the function's code, which also reaches the modules that imported it by name."""
    module, path = place.split(":")
    member = reduce(getattr, path.split("."), import_module(f"crc_core.{module}"))
    function = getattr(member, "func", member)
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1, f"{place} has changed. Give it a new mutation."
    scope = dict(function.__globals__)
    exec("from __future__ import annotations\n" + source[source.index("def ") :].replace(old, new), scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)
def test_each_check_passes_as_the_code_stands(check):
    result = check.run()
    assert (result.error, [figure for figure in result.figures if not figure.passed]) == (None, [])


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_changed_formula_fails_its_check(mutation, monkeypatch):
    place, change, name = MUTATIONS[mutation]
    mutate(monkeypatch, place, *change)
    [check] = (check for check in CHECKS if check.name == name)
    result = check.run()
    assert result.error is None, "The change must give wrong numbers, and not an error."
    assert not result.passed
