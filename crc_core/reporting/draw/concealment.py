"""Who may see what, and the protocol's paragraph on it (CONSORT 2025, items 17 to 19)."""

from collections.abc import Mapping, Sequence

from crc_core.randomization.lottery import ALGORITHM, OPEN_ALGORITHM, TABLE_ALGORITHM
from crc_core.randomization.periods import Period
from crc_core.randomization.redcap.design import SITE_FIELD
from crc_core.randomization.redcap.table import Schedule
from crc_core.randomization.result import Draw
from crc_core.support.formatting import exact_percent, head_count, listed
from crc_core.version import __version__

_HOLDER = "someone who takes no part in enrolment or care"
_SOFTWARE = "from a secret seed with Anchor CRC {version} (algorithm {algorithm}, a keyed hash)"
_NO_BLOCKS = "There are no blocks, so earlier allocations reveal nothing about later ones."


def who_may_hold(result: Draw | Schedule) -> str:
    if isinstance(result, Schedule):
        if result.design.development:
            return "Anyone who tests the project may see this table and its record. They tell nothing of the real one."
        return (
            f"The seed, the record and the table each reveal every future allocation. Only {_HOLDER}, such as the "
            "trial's statistician, may hold them; REDCap's administrator may handle the table. Give nobody who enrols "
            "the right to set up randomization in REDCap, since that right allows downloading the table."
        )
    reveal = "of anyone who is yet to come" if result.is_open else "of everyone in the registry"
    return (
        f"The seed and the record reveal the allocation {reveal}. Only {_HOLDER}, such as the trial's statistician, "
        "may hold them. Tell a site a person's allocation only once their id and their provider's choice are fixed."
    )


def protocol_paragraph(result: Draw | Schedule) -> str:
    """It says what the software did, and commits the trial to the conduct that `who_may_hold` asks for."""
    return " ".join(_of_table(result) if isinstance(result, Schedule) else _of_list(result))


def rates_text(period: Period, treatments: Sequence[str], *, targeted: bool) -> str:
    """Such as: with probability 10% and, if sampled, is allocated to A or B in the ratio 1:1."""
    if period.group_chances:
        groups = [*(f"whose provider chose {name}" for name in treatments), "outside the cohort"]
        parts = [
            f"for those {group}, "
            + listed([f"{chance:.2%} to {name}" for name, chance in zip(treatments, chances, strict=True) if chance])
            for group, chances in zip(groups, period.group_chances, strict=True)
        ]
        return f"and allocated with these probabilities: {'; '.join(parts)}"
    rates = [f"{exact_percent(rate)} in {name}" for name, rate in (period.stratum_rates or {}).items()]
    if period.p2 is not None:
        rates.append(exact_percent(period.p2) + " elsewhere" * bool(rates))
    arms = (
        "with equal chances to a treatment that their provider did not choose"
        if targeted
        else _ratio(treatments, period.allocation)
    )
    return f"with probability {listed(rates)} and, if sampled, allocated {arms}"


def _ratio(treatments: Sequence[str], allocation: Mapping[str, float] | None) -> str:
    parts = ":".join(f"{(allocation or {}).get(name, 1):g}" for name in treatments)
    return f"to {', '.join(treatments[:-1])} or {treatments[-1]} in the ratio {parts}"


def _of_list(result: Draw) -> list[str]:
    targeted, algorithm = result.sampling == "targeted", OPEN_ALGORITHM if result.is_open else ALGORITHM
    software = _SOFTWARE.format(version=__version__, algorithm=algorithm)
    sentences = [f"The allocation will be generated {software}."]
    if result.is_open:
        first, *later = (rates_text(period, result.treatments, targeted=targeted) for period in result.periods)
        sentences.append(f"Each person who enters the registry will be sampled independently {first}.")
        for period, rates in enumerate(later, 2):
            batch = next(number for number, each in enumerate(result.batches, 1) if each.period == period)
            sentences.append(f"From batch {batch}, people will be sampled {rates}.")
        sentences.append(_NO_BLOCKS)
    else:
        sentences.append(_closed_sequence(result))
    sentences += [
        "A person's id and their provider's choice of treatment will be recorded before their allocation is "
        "disclosed, and will not be changed afterwards.",
        f"The seed and the record of the draw will be held by {_HOLDER}. That person will make the draw and disclose "
        "the allocations; those who enrol or treat will have no access to the sequence.",
    ]
    return sentences


def _closed_sequence(result: Draw) -> str:
    start = f"Once the registry is complete, {result.sample_size:,} of its {head_count(result.population)} will be"
    if result.sampling == "targeted":
        return (
            f"{start} sampled at random within the groups of providers' choices, and allocated at random to a "
            "treatment that their provider did not choose."
        )
    strata = f" within the strata of “{result.settings['strata']}”" if result.sampling == "stratified" else ""
    rates = ", at a rate set for each," * bool(result.settings["stratum_rates"])
    arms = _ratio(result.treatments, result.settings["allocation"])
    return f"{start} sampled at random{strata}{rates} and allocated at random {arms}, in fixed numbers."


def _of_table(result: Schedule) -> list[str]:
    design = result.design
    rates = rates_text(Period(design.p2, None, design.allocation), list(design.arms), targeted=False)
    called = {design.stream1: "the provider's choice of treatment", SITE_FIELD: "site"}
    fields = listed([called.get(name, f"“{name}”") for name in design.fields]) if design.fields else ""
    choice = (
        "Since the provider's choice is a stratification field, it must be entered before an allocation can appear."
        if design.stream1
        else "The provider's choice of treatment will be recorded before a person is randomized."
    )
    return [
        f"The allocation table will be generated {_SOFTWARE.format(version=__version__, algorithm=TABLE_ALGORITHM)}.",
        f"Each person who enters the registry will be sampled independently {rates}.",
        *([f"The table has a separate sequence for each value of {fields}."] if len(design.fields) == 1 else []),
        *([f"The table has a separate sequence for each combination of {fields}."] if len(design.fields) > 1 else []),
        _NO_BLOCKS,
        "REDCap will conceal the table, and disclose one allocation at a time as each person is enrolled.",
        choice,
        f"The table will be generated by {_HOLDER}, who will hold the seed and the record. Those who enrol or treat "
        "will have no access to the sequence.",
    ]
