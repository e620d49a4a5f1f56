"""Write the files that a user of a release could have saved. Once written, they are never changed.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/saved/write_release.py tests/saved/release-N

This writes release-2, which is commit 43d35ea, and so imports that commit's modules. release-1 is commit 25af04d,
and an earlier version of this script wrote it. Nobody in these files is real.
"""

import csv
import html
import inspect
import json
import os
import random
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path

from interface import flags, members, parameters, printed_by, results, timed_result

import crc_core
from crc_core.planning.goal import Goal
from crc_core.planning.guesses import Guesses
from crc_core.planning.saved_plan import SavedPlan
from crc_core.randomization.registry import RegistryOptions
from crc_core.reading import ReadOptions
from crc_core.scenarios.files import scenario_to_dict
from crc_core.scenarios.presets import PRESETS

DRAWS = {
    "simple": "registry.csv --p2 0.3 --seed 2025",
    "unequal": "registry.csv --size 101 --treatments A,B,C --allocation A=2 --allocation B=1 --allocation C=1.5 "
    "--seed 0",
    "stratified": "registry.csv --p2 0.405 --strata site --seed 9007199254740991",
    "rates": "registry.csv --p2 0.3 --strata site --stratum-rate North=0.55 --seed 123456789012345678901234567890",
    "targeted": "registry.csv --size 70 --targeted --seed 7",
    "targeted-scenario": "registry.csv --p2 0.3 --targeted --scenario scenario.json --seed 8",
    "no-choices": "registry.csv --p2 0.3 --stream1= --seed 9",
    "awkward": "clinic.csv --p2 0.5 --id Номер --stream1 Врач --encoding cp1251 --not-in-stream нет "
    "--merge Спутнк=Спутник --seed 10",
}
OUTCOMES = {
    "binary": "--outcome cured",
    "continuous": "--outcome score",
    "time-to-event": "--outcome status --time months --event relapsed --competing died --horizon 12 --lower-is-better",
}
DESIGNS = {
    "plain": "simple.followed.csv",
    "stratified": "stratified.followed.csv --strata site",
    "targeted": "targeted.followed.csv --targeted",
    "adjusted": "simple.followed.csv --covariates age,site",
    "refusal": "simple.followed.csv --received swallowed",
    "three": "unequal.followed.csv --reference A --simultaneous --level 0.9",
}
STUDIES = {
    f"{outcome}-{design}": f"analyze {DESIGNS[design]} {OUTCOMES[outcome]}"
    for outcome in OUTCOMES
    for design in DESIGNS
    # The release refuses this pair.
    if (outcome, design) != ("time-to-event", "adjusted")
}
WITH_A_RECIPE = ("analysis", "binary-refusal", "continuous-three", "time-to-event-plain")
RESULTS = STUDIES | {
    "analysis": "analyze stratified.filled.csv --strata site --covariates age --margin 0.05 "
    "--target-share North=0.5 --target-share South=0.5",
    "simulation": "simulate scenario.json --population 300 --p2 0.2 --replicates 20",
    "plan": "plan saved-guesses.json --population 2000 --width 4 --dropout 0.1 --targeted",
    "simulation-censoring": "simulate paper --population 300 --p2 0.3 --replicates 20 --censoring 0.2 --refusal 0.1 "
    "--margin=-0.05 --lower-is-better",
    "plan-budget": "plan saved-options.json --population 2000 --size 300 --refusal 0.1 --censoring 0.2 "
    "--margin=-0.05 --lower-is-better --simultaneous",
}


def write_rows(name, rows, encoding="utf-8", delimiter=","):
    with Path(name).open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def write_json(name, value):
    Path(name).write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n", "utf-8")


def write_registries(chance):
    people = [
        (f"P{n:03}", chance.choice(["A", "A", "B", "B", ""]), chance.choice(["North", "South"]), chance.randint(30, 80))
        for n in range(240)
    ]
    write_rows("registry.csv", [("id", "stream1", "site", "age"), *people])
    choices, remarks = ["Спутник", "=1+1", "нет", "Спутнк", "=1+1"], ["@home", 'a "b", c', "", "-5", "1,5"]
    awkward = [(f"{n:04}", choices[n % 5], chance.choice(remarks), n % 2) for n in range(80)]
    write_rows("clinic.csv", [("Номер", "Врач", "remark", "switch"), *awkward], "cp1251", ";")


def write_plans():
    preset = PRESETS["paper-continuous"]
    write_json("scenario.json", scenario_to_dict(preset))
    guesses = Guesses(("Спутник", "=1+1", "Usual care"), (900, 600, 0), (12.5, 11.0, 9.0), 4.0, -0.25)
    strata = (replace(preset.strata[0], relative_sampling=3), *preset.strata[1:])
    risks = Guesses(("A", "B", "Usual care"), (700, 500, 300), (0.2, 0.25, 0.4), None, 0.0)
    added = {"refusal": 0.1, "censoring": 0.2, "margin": -0.05, "higher_is_better": False, "simultaneous": True}
    plans = {
        "options": SavedPlan(risks.scenario(2000), Goal(2000, 0.9, **added), risks),
        "size": SavedPlan(PRESETS["paper"], Goal(2000, size=300)),
        "rate": SavedPlan(preset, Goal(2000, p2=0.15, margin=0.5)),
        "guesses": SavedPlan(guesses.scenario(2000), Goal(2000, None, 1.5, 0.1, True, 0.3, 0.9, 7), guesses),
        "strata": SavedPlan(replace(preset, strata=strata, allocation={"A": 2, "B": 1}, reference="A")),
    }
    for name, saved in plans.items():
        Path(f"saved-{name}.json").write_text(saved.to_json(), "utf-8")
        Path(f"saved-{name}.link.txt").write_text(f"/planning?plan={saved.to_link()}\n")


def write_list(name, arguments, chance):
    """The list and its record, then the list as a trial would fill it in, and what the release made of that."""
    printed = printed_by("draw", *shlex.split(arguments), "--out", f"{name}.csv")
    with Path(f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for number, row in enumerate(rows):
        if (row["stream1"] or row["stream2"]) and number % 40:
            row["outcome"] = int(chance.random() < 0.5)
    write_rows(f"{name}.filled.csv", [list(rows[0]), *(row.values() for row in rows)])
    analysis = re.search("anchor-crc (analyze .*)", printed)[1].replace(".csv", ".filled.csv")
    estimates = json.loads(printed_by(*shlex.split(analysis), "--json"))["estimates"]
    means = {row["treatment"]: row["estimate"] for row in estimates if row["recommended"] and row["measure"] == "mean"}
    return {"draw": f"draw {arguments}", "analyze": analysis, "means": means}


def write_follow_up(name, chance):
    """A list with an outcome of each kind, and the treatment that each person took."""
    with Path(f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        people = list(csv.DictReader(file))
    kept, rows = ("id", "stream1", "stream2", "site", "age"), []
    for person in people:
        assigned, found = person["stream2"] or person["stream1"], [""] * 5
        if assigned:
            health = 0.6 * (assigned == "A") + 0.5 * (person["site"] == "North") + (50 - int(person["age"])) / 30
            ends = {
                "relapsed": chance.expovariate(0.05 / 1.6**health),
                "died": chance.expovariate(0.01),
                "censored": chance.uniform(6, 40),
            }
            status = min(ends, key=ends.get)
            took = person["stream1"] if person["stream1"] and chance.random() < 0.2 else assigned
            cured, score = int(chance.gauss(health, 1.5) > 0.3), round(chance.gauss(20 + 3 * health, 4), 1)
            found = [cured, score, int(ends[status]) + 1, status, took]
        rows.append([*(person[column] for column in kept), *found])
    write_rows(f"{name}.followed.csv", [(*kept, "cured", "score", "months", "status", "swallowed"), *rows])


def write_results():
    """A report is 5 MB, so only its start and its recipes are kept."""
    recipes, report = {}, Path("report.html")
    for name, command in RESULTS.items():
        saving = ["--report", str(report)] * (name == "analysis")
        saving += ["--save-recipe", f"{name}.recipe.json"] * (name in WITH_A_RECIPE)
        Path(f"{name}.result.json").write_text(printed_by(*shlex.split(command), "--json", *saving))
    text = report.read_text("utf-8")
    report.unlink()
    Path("report-start.html").write_text(text[: text.index("<body>")], "utf-8")
    for kind, recipe in re.findall(r'<pre id="(command|python)">(.*?)</pre>', text, re.DOTALL):
        recipes[kind] = html.unescape(recipe)
    return recipes


def write_release():
    chance = random.Random(2)
    write_registries(chance)
    write_plans()
    lists = {name: write_list(name, arguments, chance) for name, arguments in DRAWS.items()}
    for name in ("simple", "stratified", "targeted", "unequal"):
        write_follow_up(name, chance)
    write_json("commands.json", {"lists": lists, "results": RESULTS, "recipes": write_results()})
    functions = [name for name in crc_core.__all__ if inspect.isfunction(getattr(crc_core, name))]
    interface = {
        "names": crc_core.__all__,
        "functions": {name: parameters(getattr(crc_core, name)) for name in functions},
        "options": {"read_study": list(ReadOptions.__annotations__), "draw": list(RegistryOptions.__annotations__)},
        "classes": {type(result).__name__: members(result) for result in results()},
        "timed_analysis": members(timed_result()),
        "flags": flags(),
        "presets": list(PRESETS),
        "pages": sorted(page.name for page in Path(crc_core.__file__).parents[1].glob("pages/*.py")),
    }
    # What an exception inherits varies with Python.
    interface["classes"]["InputError"] = {"problems": interface["classes"]["InputError"]["problems"]}
    write_json("interface.json", interface)


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir()
    os.chdir(sys.argv[1])
    print(f"Writing with {Path(crc_core.__file__).parent}")
    write_release()
