"""Results at a prompt and in a notebook."""

import json
import subprocess
import sys
from html import escape

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

from crc_core import InputError, analyze, draw, plan, read_scenario, read_study, simulate
from crc_core.cli import main
from crc_core.model import Note
from crc_core.reporting.documents.previews import Preview
from tests.studies import ROOT

SEED = 4_817_302_965_148_273
MARKUP = "<img src=x onerror=alert(1)>"
BINARY = str(ROOT / "examples/binary.csv")


def scenario(names, **more):
    responses = dict(zip(names, np.linspace(0.8, 0.3, len(names)).tolist(), strict=True))
    stratum = {"share": 1, "cohort_rate": 0.7, "choice": dict.fromkeys(names, 1 / len(names)), "response": responses}
    return {"treatments": names, "strata": [stratum], **more}


def registry(names):
    return pd.DataFrame({"id": [f"person{n}" for n in range(1300)], "stream1": np.resize([*names, None], 1300)})


def followed_up(drawn):
    people = drawn.to_frame()
    treated = people.stream1.notna() | people.stream2.notna()
    return people.assign(outcome=np.where(treated, np.random.default_rng(0).random(len(people)) < 0.5, np.nan))


def results(names):
    drawn = draw(registry(names), p2=0.3, seed=SEED)
    return [
        analyze(read_study(followed_up(drawn), population=1300), min_draws=1000),
        plan(scenario(names), population=1300, width=0.6),
        simulate(scenario(names), population=1300, p2=[0.3, 0.2], replicates=20),
        drawn,
    ]


@pytest.mark.parametrize("names", [["A", "B"], [f"Drug {letter}" for letter in "ABCDEFGH"]])
def test_a_result_is_short_and_shows_neither_a_person_nor_the_secret_seed(names):
    for result in results(names):
        text, page = repr(result), result._repr_html_()
        assert text == str(result)
        assert text.startswith(type(result).__name__)
        assert len(text.splitlines()) <= 12
        assert "<table" in page
        assert not any(secret in text + page + result.summary() for secret in ("person1", str(SEED)))


def test_names_stay_text_in_tables_and_figures():
    *plotted, drawn = results([MARKUP, "B"])
    for result in (*plotted, drawn):
        assert "<img" not in result._repr_html_()
        assert escape(MARKUP) in result._repr_html_()
    for result in plotted:
        figure = result.plot()
        assert isinstance(figure, Figure)
        assert "<img" not in str(json.loads(figure.to_json()))


def test_warnings_are_shown():
    result = analyze(read_study(ROOT / "tests/cases/no_events.csv", population=5000))
    warnings = [note.message for note in result.notes if note.severity == "warning"]
    assert f"Warning: {warnings[0][:60]}" in repr(result)
    assert all(escape(message) in result._repr_html_() for message in warnings)
    assert "Warning: This seed is short" in repr(draw(registry(["A", "B"]), p2=0.3, seed=1))


def test_warnings_that_do_not_fit_are_counted():
    notes = [Note("long", "word " * 200, "warning")] * 5 + [Note("aside", "An aside.")]
    text = Preview("Analysis", ["A sentence."] * 20, [], notes).to_text()
    assert len(text.splitlines()) == 10
    assert text.endswith("with 3 more warnings.")


def test_frames_hold_the_rows_of_the_json():
    analysis, sizing, simulation, _ = results(["A", "B", "C"])
    for result, table in ((analysis, "estimates"), (sizing, "comparisons"), (simulation, "results")):
        rows, frame = result.to_dict()[table], result.to_frame()
        assert frame[list(rows[0])].astype(object).where(frame.notna(), None).to_dict("records") == rows
    assert set(sizing.to_frame().trial_alone_sample_size) == {sizing.trial_alone_sample_size}


def test_the_allocation_list_keeps_ids_and_its_design():
    people = registry(["A", "B"])
    people.loc[:2, "id"] = ["007", "=1+1", "@home"]
    drawn = draw(people, p2=0.2, seed=SEED, targeted=True)
    assert drawn.to_frame().id.tolist() == people.id.tolist()
    assert drawn.to_frame().stream2.value_counts().to_dict() == drawn.arm_sizes
    assert read_study(followed_up(drawn), population=1300).targeted


def test_the_forest_plot_draws_the_interval_to_report():
    analysis = results(["A", "B", "C"])[0]
    for measure in ("difference", "mean"):
        row = analysis.recommended(measure, "B")
        lines = [trace.x for trace in analysis.plot("B", measure=measure).data]
        assert (100 * row.lower, 100 * row.upper) in lines
    with pytest.raises(InputError, match="Choose among A and B"):
        analysis.plot("C")
    with pytest.raises(InputError, match="Choose among difference and mean"):
        analysis.plot(measure="odds_ratio")


@pytest.mark.parametrize(("preset", "factor"), [("paper", 100), ("paper-continuous", 1)])
def test_a_simulation_plots_its_recommended_interval_in_order_of_rate(preset, factor):
    simulation = simulate(preset, population=500, p2=[0.3, 0.1], replicates=20, draw_by_draw=False)
    rows = simulation.to_frame().query("recommended and measure == 'difference'").sort_values("p2")
    drawn = [trace.y for trace in simulation.plot().data if trace.name == "Capture-recapture"]
    assert np.allclose(drawn, [100 * rows.power, factor * rows.mean_width, 100 * rows.coverage])
    assert len(simulation.plot().data) == 6 < len(simulation.plot(every_method=True).data)


def test_the_command_prints_the_summary(capsys):
    for line, result in (
        (["analyze", BINARY], analyze(read_study(BINARY))),
        (["plan", "paper", "--population=900", "--width=0.5"], plan("paper", population=900, width=0.5)),
        (["simulate", "paper", "--population=900", "--p2=0.2"], simulate("paper", population=900, p2=0.2)),
    ):
        assert (main(line), capsys.readouterr().out) == (0, result.summary() + "\n")


def test_a_study_and_a_scenario_print_in_one_line():
    people = followed_up(draw(registry(["A", "B"]).assign(site=["N", "S"] * 650), size=100, seed=SEED))
    study = read_study(people, population=1300, strata="site")
    assert repr(study) == "<Study of A and B in 1,300 people, 100 of them randomized; 2 strata; binary outcome>"
    assert repr(read_scenario(scenario(["A", "B"]))) == "<Scenario; binary outcome with means 0.8 on A and 0.3 on B>"


def test_showing_a_result_imports_nothing_heavy():
    script = (
        "import sys, crc_core; result = crc_core.plan('paper', population=900, width=0.5);"
        "repr(result), result._repr_html_(), result.summary();"
        "print(sorted({'pandas', 'plotly', 'jinja2'} & sys.modules.keys()))"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout == "[]\n"
