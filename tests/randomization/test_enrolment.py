"""A whole trial at six sites over 18 months, run both ways through the commands."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from crc_core.cli import main
from tests.randomization.redcap import Redcap

SEED = "4817302965148273"
SITES = {"aberdeen": "101", "bristol": "102", "cardiff": "103", "derry": "104", "exeter": "105", "fife": "106"}
MONTHS, A_MONTH = 18, 300
DECLINING = 0.2


@pytest.fixture
def people(tmp_path, monkeypatch):
    """Providers give the drug to the frail, risks drift upward, and the last site opens in month 7."""
    monkeypatch.chdir(tmp_path)
    rng, size = np.random.default_rng(23), MONTHS * A_MONTH
    month, frail = np.arange(size) // A_MONTH + 1, rng.random(size) < 0.4
    site = rng.integers(0, np.where(month < 7, 5, 6))
    choice = np.where(rng.random(size) < 0.15, "", np.where(rng.random(size) < 0.2 + 0.6 * frail, "Drug", "Usual"))
    risk, luck = 0.2 + 0.3 * frail + 0.01 * month + 0.01 * site, rng.random(size)
    frame = pd.DataFrame({"id": [f"{n:05}" for n in range(size)], "site": np.array(list(SITES))[site], "plan": choice})
    hidden = {"Drug": luck < risk - 0.15, "Usual": luck < risk, "declines": rng.random(size) < DECLINING}
    return frame.assign(month=month, **hidden)


def followed(people, arm):
    """What each person took, and their outcome. Someone who declines keeps their provider's choice, or usual care."""
    took = np.where((arm != "") & ~people.declines, arm, people.plan.replace("", "Usual"))
    outcome = np.where(took == "Drug", people.Drug, people.Usual).astype(int).astype(str)
    in_a_stream = (arm != "") | (people.plan != "")
    return np.where(in_a_stream, took, ""), np.where(in_a_stream, outcome, "")


def analysed(capsys, *arguments):
    capsys.readouterr()
    assert main(["analyze", *arguments, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    return result, next(check for check in result["checks"] if check["code"] == "draw_record")


def assert_effect_of_offering(result, people):
    truth = (1 - DECLINING) * (people.Drug.mean() - people.Usual.mean())
    rows = [row for row in result["estimates"] if row["measure"] == "difference"]
    best = next(row for row in rows if row["method"] == "crc" and row["recommended"])
    cohort = next(row for row in rows if row["method"] == "stream1")
    assert best["lower"] < truth < best["upper"] < 0
    assert cohort["lower"] > truth


def swapped(frame, column, not_sampled, alike):
    """One sampled person gives their place to someone of the same site and choice, so that no count changes."""
    giver = frame.index[(frame[column] != not_sampled) & (frame[alike[0]] == frame[column])][0]
    taker = frame.index[(frame[column] == not_sampled) & (frame[alike] == frame.loc[giver, alike]).all(axis=1)][0]
    frame.loc[[giver, taker], column] = frame.loc[[taker, giver], column].to_numpy()
    return "rows {} and {}".format(*sorted([giver + 2, taker + 2]))


def test_by_monthly_batches(people, capsys):
    earlier = None
    for month in range(1, MONTHS + 1):
        so_far = people[people.month <= month]
        so_far[["id", "site", "plan"]].sample(frac=1, random_state=month).to_csv("registry.csv", index=False)
        design = ["--open", "--p2", "0.1", "--seed", SEED, "--strata", "site", "--stream1", "plan"]
        later = ["--extend", f"list-{month - 1}.csv", *["--p2", "0.2"] * (month == 10)]
        assert main(["draw", "registry.csv", *(later if month > 1 else design), "--out", f"list-{month}.csv"]) == 0

        listed = pd.read_csv(f"list-{month}.csv", dtype=str, keep_default_na=False)
        assert earlier is None or listed[: len(earlier)].equals(earlier)
        listed["received"], listed["outcome"] = followed(people.set_index("id").loc[listed.id], listed.stream2.values)
        listed.to_csv(f"list-{month}.csv", index=False)
        earlier = listed

    record = json.loads(Path("list-18.record.json").read_bytes())
    assert [(batch["people"], batch["period"]) for batch in record["batches"]] == [(300, 1)] * 9 + [(300, 2)] * 9
    command = ["list-18.csv", "--strata", "site", "--record", "list-18.record.json"]
    result, check = analysed(capsys, *command)
    assert check["verdict"] == "passed"
    assert_effect_of_offering(result, people)

    rows = swapped(earlier, "stream2", "", ["stream1", "site", "stream2_period"])
    earlier.to_csv("list-18.csv", index=False)
    _, check = analysed(capsys, *command)
    assert (check["verdict"], rows in check["message"]) == ("alarm", True)


def test_through_redcap(people, capsys):
    codes, ids = {"": "0", "Drug": "1", "Usual": "2"}, list(SITES.values())
    design = f"--p2 0.15 --seed {SEED} --rows 300 --arm Drug=1 --arm Usual=2 --not-sampled 0 --field plan=0,1,2".split()
    assert (
        main(["schedule", *design, "--field", f"redcap_data_access_group={','.join(ids[:5])}", "--out", "0.csv"]) == 0
    )
    redcap, tables, allocations = Redcap(Path("0.csv").read_bytes()), 1, []
    for person in people.itertuples():
        fields = {"plan": codes[person.plan], "redcap_data_access_group": SITES[person.site]}
        if not redcap.unused[frozenset(fields.items())]:
            more = ["--rows", str(300 + 100 * tables), "--field", f"redcap_data_access_group={SITES[person.site]}"]
            assert main(["schedule", "--extend", f"{tables - 1}.csv", *more, "--out", f"{tables}.csv"]) == 0
            redcap.append(Path(f"{tables}.csv").read_bytes())
            tables += 1
        allocations.append(redcap.randomize(**fields))
    assert tables >= 3

    number, group = map(pd.Series, zip(*allocations, strict=True))
    took, outcome = followed(people, group.map({code: name for name, code in codes.items()}).to_numpy())
    columns = {"redcap_data_access_group": people.site, "plan": people.plan.map(codes), "allocation": group}
    export = pd.DataFrame({"record_id": people.id, **columns, "rand_no": number, "outcome": outcome})
    export.assign(received=pd.Series(took).map(codes)).to_csv("export.csv", index=False)
    command = ["export.csv", "--stream1", "plan", "--stream2", "allocation", "--not-in-stream", "0"]
    command += ["--strata", "redcap_data_access_group", "--record", f"{tables - 1}.record.json"]
    result, check = analysed(capsys, *command)
    assert check["verdict"] == "passed"
    assert_effect_of_offering(result, people)

    rows = swapped(export, "allocation", "0", ["plan", "redcap_data_access_group"])
    export.to_csv("export.csv", index=False)
    _, check = analysed(capsys, *command)
    assert (check["verdict"], rows in check["message"]) == ("alarm", True)
