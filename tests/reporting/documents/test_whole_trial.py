"""The report of a trial with several outcomes and subgroups, as HTML and for Word."""

import io
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date

import docx
import lxml.html
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from crc_core import analyze, draw, read_study
from crc_core.cli import main
from crc_core.model import Secondary
from crc_core.reporting.analysis.methods_text import methods_paragraph
from crc_core.reporting.analysis.outcomes_table import outcome_warnings, outcomes_table
from crc_core.reporting.analysis.subgroup_views import subgroup_caption, subgroup_table
from tests.reporting.documents.test_report import assert_reproduces
from tests.studies import AWKWARD_NAMES, ROOT, awkward_study

CASE = ROOT / "tests/cases/trial"
TUNISIA = ROOT / "examples/tunisia-counts.csv"
DEATH = {"outcome": "died", "event": "1", "time": "last_contact_date", "start": "discharge_date", "horizon": 365}
HEALTH = {"outcome": "eq5d_vas", "name": "Health", "margin": -2, "higher_is_better": True}


@pytest.fixture(scope="module")
def trial():
    study = read_study(
        CASE / "export.csv",
        dictionary=CASE / "dictionary.csv",
        stream1="clinician_plan",
        stream2="rand_arm",
        not_in_stream=["0"],
        outcome="readmit_30d",
        population=1500,
        secondary=["ed_visit_90d", HEALTH, DEATH],
        subgroup=["sex", "age"],
        cut={"age": [65]},
    )
    return analyze(study, lower_is_better=True, holm=True, title="The CALL trial")


def page_of(result):
    return lxml.html.fromstring(re.sub(r"<script.*?</script>", "", result.report(), flags=re.DOTALL))


def word_of(result):
    return docx.Document(io.BytesIO(result.word_report()))


def cells_of(table):
    """A merged cell counts once."""
    return [[cell.text for cell in {id(cell._tc): cell for cell in row.cells}.values()] for row in table.rows]


def three_arms():
    rng = np.random.default_rng(5)
    people = pd.DataFrame(
        {
            "stream1": rng.choice(list("ABC"), 900),
            "stream2": np.where(np.arange(900) < 450, rng.choice(list("ABC"), 900), ""),
            "outcome": rng.integers(2, size=900),
            "site": rng.choice(["<b>north</b>", "south", ""], 900, p=[0.6, 0.3, 0.1]),
        }
    )
    people.loc[:35, "site"], people.loc[890:, "site"] = "few", "unsampled"
    return analyze(read_study(people, population=900, subgroup=["site"]))


def test_the_outcomes_table_agrees_with_pandas_and_the_known_differences(trial):
    people = pd.read_csv(CASE / "export.csv", parse_dates=["discharge_date", "last_contact_date"])
    people["dead"] = people.died * ((people.last_contact_date - people.discharge_date).dt.days <= 365)
    assigned = people.rand_arm.where(people.rand_arm > 0, people.clinician_plan)
    sheet = outcomes_table(trial)
    known = {"readmit_30d": "−12.2 points", "ed_visit_90d": "−8.5 points", "eq5d_vas": "3.6", "dead": "−2.0 points"}
    for heading, (column, difference) in zip(sorted(sheet.headings), known.items(), strict=True):
        for code, name in ((1, "Nurse call"), (2, "Usual care")):
            values = people[column][assigned == code]
            observed = f"{values.sum():.0f}/{values.count()}"
            if column == "eq5d_vas":
                observed = f"{values.mean():.1f} ({values.std():.1f}); {values.count()}"
            assert list(sheet.rows[heading + code][:3]) == [name, observed, str(values.isna().sum())]
        assert sheet.rows[heading + 1][4].startswith(f"{difference} (")
        assert bool(sheet.rows[heading + 1][-1]) == (column != "readmit_30d")
    assert sheet.rows[max(sheet.headings)][0].endswith(", by 365 days")
    assert any(note.startswith("Health:") and "non-inferior" in note for note in sheet.footnotes)


def test_the_report_is_in_a_papers_order(trial):
    page = page_of(trial)
    text = page.body.text_content()
    marks = [
        "The CALL trial",
        str(date.today().year),
        "the rate of “Readmitted within 30 days”",
        "Warning. Emergency visit within 90 days",
        "At baseline",
        "All outcomes",
        "p-value for interaction",
        "Holm's method",
        "Cochran's Q",
        "Appendix",
        "histograms",
        "All estimates",
    ]
    assert not [mark for mark in marks if mark not in text]
    assert sorted(marks, key=text.index) == marks


def test_word_has_the_same_text_and_tables(trial):
    page, word = page_of(trial), word_of(trial)
    for charts in page.xpath("//section[@class='charts'][not(.//figure[@data-name='subgroups'])] | //noscript"):
        charts.drop_tree()
    shown = [each.text_content() for each in page.xpath("//h1 | //h2 | //p[not(a)] | //pre")]
    assert [each.text for each in word.paragraphs if each.text != "↓"] == shown
    tables = [[[cell.text_content() for cell in row] for row in table.iter("tr")] for table in page.iter("table")]
    with_header = [table for table in word.tables if table._tbl.xpath(".//w:tblHeader")]
    assert list(map(cells_of, with_header)) == tables
    assert word.sections[0].footer._element.xpath(".//w:fldSimple/@w:instr") == ["PAGE", "NUMPAGES"]


def test_words_forest_plot_is_drawn_to_scale(trial):
    word = word_of(trial)
    ids = word.element.xpath("//a:blip/@r:embed")
    strips = [np.asarray(Image.open(io.BytesIO(word.part.related_parts[each].blob))).astype(int) for each in ids]
    zero = np.flatnonzero(strips[0][0, :, 0] < 200).mean()
    inked = [np.flatnonzero((strip[..., 2] - strip[..., 0] > 100).any(0)) for strip in strips]
    drawn = np.array([[each.min(), each.max()] for each in inked if each.size]) - zero
    limits = np.array([[row.lower, row.upper] for row in (trial.recommended(), *trial.subgroups)])
    assert drawn == pytest.approx(limits * drawn.min() / limits.min(), abs=3)


def test_the_snippets_reproduce_every_outcome_and_subgroup(trial, tmp_path, monkeypatch, capsys):
    shutil.copy(CASE / "export.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert_reproduces(trial.report(), trial, capsys)


def test_the_terminal_and_a_notebook_show_both_tables(trial):
    for sheet in (outcomes_table(trial), subgroup_table(trial)):
        assert sheet.to_text() in trial.summary()
        assert sheet.to_html() in trial._repr_html_()


def test_an_outcome_that_failed_says_why_everywhere():
    failed = Secondary("Pain", None, problems=("The column is empty.",))
    result = analyze(replace(read_study(TUNISIA), secondary=(failed,)), holm=True)
    assert [note.message for note in outcome_warnings(result)] == ["Pain could not be analysed. The column is empty."]
    assert outcomes_table(result).rows[-1][0] == "Pain: not analysed"
    for text in (result.summary(), repr(result), result.report(), word_of(result).element.xml):
        assert "The column is empty." in text


def test_levels_without_a_sound_estimate_are_named():
    result = three_arms()
    rows = subgroup_table(result).rows
    assert [row[0] for row in rows if "−" in row[0]] == ["A − C", "B − C"]
    shown = {row[0]: row[3] for row in rows}
    assert (shown["unsampled"], shown["Not recorded"]) == ("too small to estimate", "not estimated")
    assert shown["few"].endswith(", rough")
    assert all(words in subgroup_caption(result) for words in ("rough", "too small", "not recorded"))
    assert "<b>north" not in result.report()
    assert "site: <b>north</b>" in [row[0] for table in word_of(result).tables for row in cells_of(table)]


def test_one_outcome_gets_no_word_about_others():
    text = page_of(analyze(read_study(TUNISIA))).body.text_content()
    assert not re.findall("primary|secondary|subgroup|Holm|interaction", text, re.IGNORECASE)


def test_users_text_stays_text():
    title = '</style></title>"<w:p>&\x01\x0b\ufffe ' + "long " * 600
    result = analyze(read_study(awkward_study(), outcome="<b>![](y)</b>"), title=title)
    word = word_of(result)
    assert word.paragraphs[0].text.startswith('</style></title>"<w:p>&    long')
    assert set(AWKWARD_NAMES) <= {row[0] for table in word.tables for row in cells_of(table)}
    head = result.report().partition("<body>")[0]
    assert (head.count("</style>"), head.count("</title>")) == (1, 1)


def test_the_methods_vouch_for_the_draw_only_with_its_record():
    registry = pd.DataFrame({"id": [f"p{n}" for n in range(300)], "stream1": ["A", "B"] * 150})
    drawn = draw(registry, treatments=["A", "B"], size=100, seed=918273645546372819)
    study = read_study(drawn.to_frame().assign(outcome=np.arange(300) % 3 // 2), population=300)
    alone, checked = (methods_paragraph(analyze(study, record=record)) for record in (None, drawn))
    assert "assumes that they were drawn at random" in alone
    assert not re.search("simple random|record", alone)
    assert "agree with the record of the random draw" in checked


def test_the_bounds_for_missing_outcomes_are_two_estimates(trial):
    [note], [bounds] = [each for each in trial.notes if each.code == "missing_outcomes"], trial.missing_ranges
    assert not re.search(r"\d to −?\d", note.message)
    assert all(f"be {trial.scale.difference(each)}." in note.message for each in (bounds.lowest, bounds.highest))


def test_only_an_unedited_word_report_is_replaced(tmp_path, capsys):
    path = tmp_path / "report.DOCX"
    command = ["analyze", str(TUNISIA), "--report", str(path)]
    assert main(command) == main([*command, "--title", "Second"]) == 0
    edited = docx.Document(path)
    assert edited.paragraphs[0].text == "Second"
    edited.add_paragraph("Discussion")
    for save in (edited.save, docx.Document().save, lambda path: path.write_bytes(b"PK notes")):
        save(path)
        before = path.read_bytes()
        assert main(command) != 0
        assert path.read_bytes() == before
        assert "left as it is" in capsys.readouterr().err


def test_a_plan_has_a_word_report_with_its_title(tmp_path):
    path = tmp_path / "plan.docx"
    assert main(["plan", "paper", "--population=2000", "--size=200", "--title=CALL", f"--report={path}"]) == 0
    word = docx.Document(path)
    texts = [each.text for each in word.paragraphs]
    assert texts[0] == "CALL"
    assert "For the protocol" in texts
    assert any(text.startswith("anchor-crc plan") and "--title=CALL" in text for text in texts)
    assert word.tables


def test_python_docx_is_imported_only_to_write_a_word_file():
    script = "import sys, crc_core.cli.analyze, crc_core.cli.plan; sys.exit('docx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0
