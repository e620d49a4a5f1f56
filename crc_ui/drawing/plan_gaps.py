"""Say where a draw departs from the plan, since the plan's power then no longer holds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import isclose

import streamlit as st

from crc_core import Plan, Scenario
from crc_core.randomization import Draw
from crc_core.randomization.redcap.design import TableDesign
from crc_core.reading.spelling import name_key
from crc_core.support.formatting import head_count, listed, small_percent
from crc_ui.drawing.plan_start import planned_rates
from crc_ui.text import plain

SHARE_GAP = 0.1
"""Warn if a group's share of the registry differs from the plan's by more than this."""
_ROUNDING = 1e-4


def compare_list_with_plan(plan: Plan, scenario: Scenario, result: Draw) -> None:
    """`scenario` has the registry's names. A first batch is only a part of the plan's people, so its rates count."""
    gaps = _open_rate_gaps(plan, result) if result.is_open else _size_gaps(plan, result)
    if plan.goal.targeted != (result.sampling == "targeted") or (
        scenario.stratified and not result.settings["stratum_rates"]
    ):
        gaps.append("the kind of sampling is not the plan's")
    if set(result.treatments) != set(scenario.treatments):
        gaps.append("the treatments are not the plan's")
    elif not result.is_open:
        gaps += _allocation_gaps(scenario, result)[:1] + _share_gaps(scenario, result)[:1]
    elif result.sampling != "targeted":
        gaps += _ratio_gaps(scenario, result.treatments, result.settings["allocation"])
    _warn(plan, gaps, is_open=result.is_open)


def plan_for_a_table(plan: Plan | None) -> Plan | None:
    """The plan, unless a table cannot follow it: its rate alone would then promise a power that is not there."""
    if plan is None or not (plan.goal.targeted or plan.scenario.stratified):
        return plan
    feature = "targeted sampling" if plan.goal.targeted else "different rates by stratum"
    st.warning(
        f"Your plan has {feature}, which a REDCap table cannot follow: it gives everyone the same chances. So the "
        f"plan is not used here. Choose **In batches of a registry file**, or plan again without {feature}."
    )
    return None


def compare_table_with_plan(plan: Plan, design: TableDesign) -> None:
    gaps = _rate_gaps("the share to randomize", design.p2, plan.p2)
    if len(design.arms) != len(plan.scenario.treatments):
        gaps.append(f"there are {len(design.arms)} treatments where the plan has {len(plan.scenario.treatments)}")
    else:
        gaps += _ratio_gaps(plan.scenario, list(design.arms), design.allocation)
    _warn(plan, gaps, is_open=True)


def leave_plan_aside(plan: Plan | None, what: str) -> None:
    if plan is not None:
        st.caption(f"Your plan is not used here: {what} that has begun takes its settings from its record.")


def _warn(plan: Plan, gaps: list[str], *, is_open: bool) -> None:
    if is_open and not plan.goal.open:
        gaps.append("the plan is for a complete registry, where the number randomized is fixed")
    elif plan.goal.open and not is_open:
        gaps.append("the plan is for people who arrive over time")
    if gaps:
        st.warning(plain(f"The plan's power and width may not hold: {listed(gaps)}. Plan again to check."))
    if not plan.reachable:
        st.warning("This plan does not meet its target. It is only the best that the population allows.")


def _size_gaps(plan: Plan, result: Draw) -> list[str]:
    gaps = []
    if result.population != plan.goal.population:
        gaps.append(f"the registry has {head_count(result.population)} where the plan has {plan.goal.population:,}")
    # Each stratum's size is rounded on its own.
    if abs(result.sample_size - plan.sample_size) > len(planned_rates(plan)) / 2:
        gaps.append(f"{result.sample_size:,} are randomized where the plan has {plan.sample_size:,}")
    return gaps


def _open_rate_gaps(plan: Plan, result: Draw) -> list[str]:
    period, planned = result.periods[-1], planned_rates(plan)
    if not period.stratum_rates:
        return _rate_gaps("the share to randomize", period.p2 or 0, plan.p2)
    due = {name_key(name): rate for name, rate in planned.items()}
    gaps = []
    for name, rate in period.stratum_rates.items():
        # A stratum that the plan calls otherwise may have any of the plan's rates.
        nearest = min(planned.values(), key=lambda each: abs(each - rate), default=plan.p2)
        gaps += _rate_gaps(f"the rate in {name}", rate, due.get(name_key(name), nearest))
    return gaps[:1]


def _rate_gaps(subject: str, rate: float, due: float) -> list[str]:
    """A rate that is rounded as the planner shows it is the plan's."""
    given, planned = small_percent(rate), small_percent(due)
    alike = given == planned or isclose(rate, due, rel_tol=_ROUNDING)
    return [] if alike else [f"{subject} is {given} where the plan has {planned}"]


def _ratio_gaps(scenario: Scenario, treatments: Sequence[str], allocation: Mapping[str, float] | None) -> list[str]:
    parts = {name_key(name): (allocation or {}).get(name, 1) for name in treatments}
    shares, keys = scenario.arm_shares.tolist(), list(map(name_key, scenario.treatments))
    named_alike = parts.keys() == set(keys)
    given, due = ([parts[key] for key in keys], shares) if named_alike else (sorted(parts.values()), sorted(shares))
    if all(isclose(part / sum(given), share, rel_tol=_ROUNDING) for part, share in zip(given, due, strict=True)):
        return []
    ratio = listed([f"{(scenario.allocation or {}).get(name, 1):g} to {name}" for name in scenario.treatments])
    return [f"the ratio is not the plan's ({ratio})"]


def _allocation_gaps(scenario: Scenario, result: Draw) -> list[str]:
    if result.sampling == "targeted":
        return []
    return [
        f"{result.arm_sizes[name]:,} go to {name} where the plan's ratio gives {due:,.0f}"
        for name, due in zip(scenario.treatments, result.sample_size * scenario.arm_shares, strict=True)
        if abs(result.arm_sizes[name] - due) >= 2
    ]


def _share_gaps(scenario: Scenario, result: Draw) -> list[str]:
    if result.switches is None:
        return []
    sizes = Counter[str | None]()
    for cell in result.counts:
        sizes[cell.group] += cell.count
    return [
        f"{small_percent(sizes[group] / result.population)} of the registry is "
        f"{f'on {group}' if group else 'outside the cohort'} where the plan has {small_percent(due)}"
        for group, due in zip((*scenario.treatments, None), scenario.shares.sum(0), strict=True)
        if abs(sizes[group] / result.population - due) > SHARE_GAP
    ]
