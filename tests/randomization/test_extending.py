"""Adding people to an open list, and analysing a list whose rate changed."""

import errno
import io
import json
import os

import numpy as np
import pandas as pd
import pytest

from crc_core import InputError, analyze, draw, read_study
from crc_core.cli import main
from crc_core.reporting.analysis.baseline_table import baseline_tables
from crc_core.reporting.analysis.methods_text import methods_paragraph
from tests.randomization.registries import as_csv, codes, drawn, registry, rows_of, with_outcomes

SEED = 4_817_302_965_148_273


def first(**settings):
    return draw(registry(100), **{"open": True, "p2": 0.2, "seed": SEED, "strata": "site", **settings})


def table(content):
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)


def edited(content, row, **cells):
    """`row` is counted as a spreadsheet does."""
    frame = table(content)
    frame.loc[row - 2, list(cells)] = list(cells.values())
    return frame.to_csv(index=False).encode()


def as_workbook(frame):
    frame.to_excel(content := io.BytesIO(), index=False)
    return content.getvalue()


@pytest.mark.parametrize(
    "saved",
    [
        lambda frame: frame.to_csv(index=False).encode(),
        lambda frame: frame.to_csv(index=False, sep=";").encode("utf-16"),
        as_workbook,
    ],
)
def test_what_was_typed_into_a_sorted_list_is_kept(saved):
    earlier = first()
    typed = table(earlier.study_file).iloc[::-1].assign(received="", remark="")
    typed.iloc[3, 3], typed.iloc[4, 3], typed.iloc[5, -2] = "Dead", "007", "none"
    typed.iloc[6, -1], typed.iloc[7, -1] = 'called, "no"\nagain; später', "'=1+1"
    later = draw(registry(130), extend=saved(typed), record=earlier)
    assert table(later.study_file)[:100].to_numpy().tolist() == typed.to_numpy().tolist()
    assert list(table(later.study_file).id[100:]) == [f"P{n}" for n in range(101, 131)]
    assert later.to_frame().outcome[3] == "Dead"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda file: file.replace(b"P007,B,South\r\n", b""), "no longer has the people in row 8 of the list"),
        (lambda file: edited(file, 8, stream1="A"), "provider's choice has changed .* row 8 of the registry"),
        (lambda file: edited(file, 8, stream1=""), "provider's choice has changed .* row 8 of the registry"),
        (lambda file: edited(file, 5, stream1="A"), "provider's choice has changed .* row 5 of the registry"),
        (lambda file: edited(file, 8, site="North"), "stratum has changed .* row 8 of the registry"),
        (lambda file: file.replace(b"0,A,", b"0,Other,"), "Providers chose “Other”"),
        (lambda file: edited(file, 120, outcome="1"), "not on the list have entries in column “outcome”, row 120"),
    ],
)
def test_a_registry_that_has_changed_is_refused_by_row_and_names_nobody(change, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        draw(change(registry(130)), extend=first(), keep=["Other"])
    assert "P0" not in str(refusal.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda file: edited(file, 8, stream2="" if table(file).stream2[6] else "A"), "“stream2” of the list, row 8"),
        (lambda file: edited(file, 8, stream2="declined"), "“stream2” of the list, row 8"),
        (lambda file: edited(file, 8, stream2_period="2"), "“stream2_period” of the list is not as it was drawn"),
        (lambda file: edited(file, 8, outcome="1.250").replace(b",", b";"), "row 8 may have points between"),
        (lambda file: file.replace(b"P0", b""), "leading zeros"),
        (lambda file: table(file)[1:].to_csv(index=False).encode(), "has 99 rows"),
        (lambda file: table(file).drop(columns="site").to_csv(index=False).encode(), "no column “site”"),
    ],
)
def test_a_list_that_was_damaged_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        draw(registry(130), extend=change(first().study_file), record=first())


def test_a_choice_that_was_changed_in_both_files_is_still_found():
    with pytest.raises(InputError, match="in the list and the registry alike"):
        draw(edited(registry(130), 8, stream1="A"), extend=edited(first().study_file, 8, stream1="A"), record=first())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"seed": 0}, "The seed cannot change"),
        ({"treatments": ["A", "B", "C"]}, "The treatments cannot change"),
        ({"targeted": True}, "The kind of sampling cannot change"),
        ({"stream1": ""}, "providers' choices cannot change"),
        ({"size": 30}, "no fixed size"),
        ({"p2": 0}, "rate p2 is 0"),
    ],
)
def test_only_rates_can_change(settings, cause):
    with pytest.raises(InputError, match=cause):
        draw(registry(130), extend=first(), **settings)


def test_a_closed_list_cannot_be_extended():
    with pytest.raises(InputError, match="drawn once, from a complete registry"):
        draw(registry(130), extend=first(open=False))


@pytest.mark.parametrize("field", ["periods", "batches", "settings", "choices_sha256", "analysis_options"])
@pytest.mark.parametrize("value", [None, [], [{"p2": "x"}], 3])
def test_a_damaged_record_is_an_input_error(field, value):
    with pytest.raises(InputError):
        draw(registry(130), extend=first().study_file, record=first().to_dict() | {field: value})


def test_the_same_settings_again_start_no_period_and_nobody_new_changes_nothing():
    earlier = first()
    later = draw(registry(100), extend=earlier, open=True, seed=SEED, p2=0.2, allocation={"A": 2, "B": 2})
    assert (later.study_file, len(later.periods)) == (earlier.study_file, 1)
    assert "nobody new" in later.summary()


def test_a_registry_may_have_gained_outcomes_and_renamed_its_columns():
    now = table(registry(130)).assign(outcome=["1"] * 100 + [""] * 30, age="50").rename(columns={"site": "centre"})
    later = draw(now, extend=first(), strata="centre")
    assert drawn(later) == drawn(draw(registry(130), open=True, p2=0.2, seed=SEED))
    rows = rows_of(later.study_file)
    assert [(row["site"], row["age"]) for row in (rows[0], rows[-1])] == [("South", ""), ("South", "50")]
    assert "“outcome” and “age”" in next(note.message for note in later.notes if note.code == "earlier_rows_kept")
    assert "earlier_rows_kept" not in codes(draw(registry(130), extend=first()))


def test_answers_about_the_registry_carry_over():
    labelled = [registry(size).replace(b",,", b",watchful waiting,") for size in (100, 130)]
    earlier = draw(labelled[0], open=True, p2=0.2, seed=SEED, not_in_stream=["watchful waiting"])
    assert drawn(draw(labelled[1], extend=earlier)) == drawn(draw(registry(130), open=True, p2=0.2, seed=SEED))


def test_a_list_without_providers_choices_can_be_extended_after_they_are_typed_in():
    ids = [as_csv(["id"], [[f"P{n:03}"] for n in range(size)]) for size in (50, 80)]
    earlier = draw(ids[0], open=True, p2=0.3, seed=SEED)
    later = draw(ids[1], extend=edited(earlier.study_file, 3, stream1="A"), record=earlier)
    assert (later.population, rows_of(later.study_file)[1]["stream1"]) == (80, "A")


def test_a_new_rate_applies_to_the_new_people_only_and_stays():
    second = draw(registry(200), extend=first(), stratum_rates={"north": 0.7})
    third = draw(registry(300), extend=second)
    early = drawn(draw(registry(100), open=True, p2=0.2, seed=SEED))
    late = drawn(draw(registry(300), open=True, p2=0.2, strata="site", stratum_rates={"North": 0.7}, seed=SEED))
    assert drawn(third) == early | {person: arm for person, arm in late.items() if int(person[1:]) > 100}
    assert [row["stream2_period"] for row in rows_of(third.study_file)] == ["1"] * 100 + ["2"] * 200
    assert [(batch["period"], batch["people"]) for batch in third.to_dict()["batches"]] == [
        (1, 100),
        (2, 100),
        (2, 100),
    ]
    assert ("new_period" in codes(second), "new_period" in codes(third)) == (True, False)
    assert "From batch 2, people will be sampled with probability 70% in North" in third.allocation_paragraph()
    study = read_study(with_outcomes(third.study_file))
    assert study.strata == ("North, period 1", "North, period 2", "South, period 1", "South, period 2")
    assert analyze(study, record=third).checks[0].verdict == "passed"


@pytest.fixture(scope="module")
def trend():
    """The rate rises tenfold just as the risk rises from 10% to 70%. The true risk is 40% on either treatment."""
    earlier = draw(registry(6000), open=True, p2=0.05, seed=SEED)
    later = draw(registry(12_000), extend=earlier, p2=0.5)
    frame = table(later.study_file)
    happened = np.random.default_rng(1).random(12_000) < np.where(frame.stream2_period == "1", 0.1, 0.7)
    return later, frame.assign(outcome=np.where((frame.stream1 != "") | (frame.stream2 != ""), happened * 1, np.nan))


def test_the_analysis_weights_the_periods_and_the_audit_misses_their_column(trend):
    record, frame = trend
    weighted = analyze(read_study(frame), record=record)
    assert [weighted.recommended("mean", name).estimate for name in "AB"] == pytest.approx([0.4, 0.4], abs=0.025)
    assert weighted.checks[0].verdict == "passed"
    assert "2 periods" in methods_paragraph(weighted)

    unweighted = analyze(read_study(frame.drop(columns="stream2_period")), record=record)
    assert unweighted.recommended("mean", "A").estimate > 0.5
    assert (unweighted.checks[0].verdict, "stream2_period" in unweighted.checks[0].message) == ("alarm", True)


def test_periods_work_with_strata_subgroups_and_another_population(trend):
    study = read_study(trend[1], strata="site", subgroup=["site"], secondary=["switch"])
    own = analyze(study, target_shares={"North": 1 / 3, "South": 2 / 3})
    assert own.target_estimates[0].estimate == pytest.approx(own.recommended("mean", "A").estimate)
    assert [row.level for row in own.subgroups] == ["North", "South"]
    assert "(2 strata) and weighted for the sampling rates of 2 periods" in " ".join(own.summary().split())
    by_site = analyze(read_study(trend[1], strata="site"))
    assert "period" not in baseline_tables(by_site, by_site.baseline)[0].to_text()
    with pytest.raises(InputError, match="need strata"):
        analyze(read_study(trend[1]), target_shares={"Period 1": 0.5, "Period 2": 0.5})


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (lambda frame: frame.assign(stream2_period=["", *frame.stream2_period[1:]]), {}, "“stream2_period”, row 2"),
        (lambda frame: frame.dropna(), {"population": 12_000}, "must list the whole population"),
    ],
)
def test_people_without_a_period_are_refused(trend, change, options, cause):
    with pytest.raises(InputError, match=cause):
        read_study(change(trend[1]), **options)


def test_the_audit_finds_two_people_whose_providers_choices_were_exchanged():
    result = first()
    frame = table(with_outcomes(result.study_file))
    pair = [frame.index[(frame.stream1 == name) & (frame.stream2 == "")][0] for name in "AB"]
    frame.loc[pair, "stream1"] = ["B", "A"]
    check = analyze(read_study(frame), record=result).checks[0]
    assert (check.verdict, "choices are not all those that were recorded" in check.message) == ("alarm", True)


def test_an_open_list_is_not_told_that_its_sites_cannot_be_the_draws():
    sites = [f"Site {letter}{letter}{letter}" for letter in "abcdefghijklmnopqrs"]
    content = with_outcomes(draw(registry(900, sites=sites), open=True, p2=0.06, strata="site", seed=1).study_file)
    assert not analyze(read_study(content, strata="site")).found("thin_strata")
    assert analyze(read_study(table(content).drop(columns="stream2_period"), strata="site")).found("thin_strata")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, size in (("jan", 100), ("feb", 130)):
        (tmp_path / f"{name}.csv").write_bytes(registry(size))
    assert main(["draw", "jan.csv", "--open", "--p2", "0.2", "--seed", str(SEED), "--out", "one.csv"]) == 0
    return lambda: {path.name: path.read_bytes() for path in tmp_path.iterdir()}


@pytest.mark.parametrize("out", ["one.csv", "feb.csv", "jan.csv"])
def test_the_command_overwrites_nothing(folder, out):
    before = folder()
    assert main(["draw", "feb.csv", "--extend", "one.csv", "--out", out]) == 2
    assert folder() == before


def test_a_failed_write_loses_nothing_and_can_be_repeated(folder, monkeypatch, capsys):
    before, command, calls = folder(), ["draw", "feb.csv", "--extend", "one.csv", "--out", "two.csv"], iter([0])

    def full_after_the_record(descriptor):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", full_after_the_record)
        assert (main(command), folder()) == (2, before)
    assert (main(command), main(command)) == (0, 0)
    assert "rows 102 to 131" in " ".join(capsys.readouterr().out.split())
    assert before.items() <= folder().items()
    assert len(json.loads(folder()["two.record.json"])["batches"]) == 2
