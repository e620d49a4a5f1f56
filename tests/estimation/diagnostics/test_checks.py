"""Each check is quiet on sound studies and catches its fault."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from crc_core import analyze, read_study
from crc_core.estimation.diagnostics.independence import association_p, same_outcome_p
from crc_core.model import Samples, tabulate
from crc_core.outcomes import CONTINUOUS
from crc_core.planning.design import Design
from crc_core.planning.simulator import simulate_study
from crc_core.reading.cell_counts import study_from_counts
from crc_core.scenarios.presets import PAPER_CONTINUOUS
from tests.studies import TUNISIA, changed, frame, note
from validation.false_alarms import SETTINGS, alarm_rates


def alarms(study, **options):
    result = analyze(study, **options)
    found = {check.code: check.message for check in result.checks if check.verdict == "alarm"}
    assert all(note(result, f"check_{code}").severity == "warning" for code in found)
    return found


@pytest.mark.parametrize("setting", SETTINGS)
def test_checks_are_quiet_on_sound_studies(setting):
    assert max(alarm_rates(*SETTINGS[setting], 600).values()) <= 0.05


def test_tunisia_passes_and_its_population_is_estimated_by_chapman():
    checks = analyze(study_from_counts(TUNISIA)).checks
    assert [check.verdict for check in checks] == ["passed"] * 3
    assert f"suggests {948 * 170 / 86 - 1:,.0f} people" in checks[2].message


def test_a_group_that_was_oversampled():
    study = study_from_counts(changed(n1=45, n2=5, n11=44, n12=6, n3=220, n4=26))
    assert "sampled at different rates" in alarms(study)["random_sample"]
    assert alarms(study, targeted=True) == {}


def test_providers_who_refused_to_switch():
    assert (
        "split differently"
        in alarms(study_from_counts(changed(n1=25, n2=3, n11=1, n12=0, n5=6, n7=44, n8=6)))["random_sample"]
    )


def test_being_randomized_changes_a_binary_outcome():
    assert list(alarms(study_from_counts(changed(n7=10, n8=13)))) == ["consistency"]


def test_being_randomized_changes_a_measurement():
    study = simulate_study(PAPER_CONTINUOUS, Design(2000, 300), np.random.default_rng(1))
    people = replace(study.people, outcome=study.people.outcome + 1.2 * (study.people.arm < 2))
    assert alarms(study) == {}
    assert list(alarms(replace(study, people=people, table=tabulate(people, 2, [2000], CONTINUOUS)))) == ["consistency"]


@pytest.mark.parametrize("unseen", [300, 2500])
def test_a_wrong_population_size(unseen):
    assert "population_size" in alarms(study_from_counts(changed(n17=unseen)))


def test_people_who_did_not_get_their_treatment_are_counted_and_analysed_as_assigned():
    blocks = [
        ("A", "", "A", [1, 0] * 20),
        ("A", "A", "A", [1, 0] * 5),
        ("A", "B", "B", [1, 0, 0] * 2),
        ("A", "B", "A", [1] * 4),
    ]
    rows = frame(*blocks, columns=("stream1", "stream2", "received"))
    study = read_study(rows, population=60)
    assert "4 of 20 in Stream 2 (20.0%) and 0 of 40" in alarms(study)["adherence"]
    assert analyze(study).recommended("mean", "B").estimate == pytest.approx(0.6)
    assert "adherence" not in alarms(read_study(rows[:-4], population=56))


def test_the_association_test_is_pearsons_in_one_stratum():
    table = np.array([[12.0, 30, 9], [20, 14, 11], [0, 0, 0]])
    statistic = stats.chi2_contingency(table[:2]).statistic * (table.sum() - 1) / table.sum()
    assert association_p(table[None]) == pytest.approx(stats.chi2.sf(statistic, 2))


def test_the_outcome_test_is_fishers_in_one_stratum():
    ours = same_outcome_p(Samples(np.array([9.0]), np.array([4.0])), Samples(np.array([300.0]), np.array([30.0])))
    assert ours == pytest.approx(2 * stats.fisher_exact([[4, 5], [30, 270]], "greater").pvalue)


def test_adherence_does_not_pass_on_the_cohorts_records_alone():
    rows = ["id,stream1,stream2,outcome,received"]
    rows += [f"{n},{'AB'[n % 2]},{'AB'[n // 2 % 2]},{n // 4 % 2}," for n in range(40)]
    rows += [f"{n},{'AB'[n % 2]},,{n // 4 % 2},{'AB'[n % 2]}" for n in range(40, 100)]
    checks = analyze(read_study("\n".join(rows).encode(), population=100)).checks
    assert {check.code: check.verdict for check in checks}["adherence"] == "not_applicable"
