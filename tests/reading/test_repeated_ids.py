"""A file with a row for each person and endpoint is never pooled in silence."""

import numpy as np
import pandas as pd
import pytest

from crc_core import read_study
from tests.reading.cohorts import warnings
from tests.reading.samples import note, question, refusal
from tests.reading.test_time_sense import ADAM, assert_right, case

RENAMED = [("PARAMCD", "OS", "PFS"), ("Endpunkt", "Tod", "Rezidiv"), ("x7", 1, 2)]


def endpoints(header="PARAMCD", first="OS", second="PFS"):
    table = case("12-paramcd")
    return table.assign(PARAMCD=table.PARAMCD.map({"OS": first, "PFS": second})).rename(columns={"PARAMCD": header})


@pytest.mark.parametrize("names", RENAMED)
@pytest.mark.parametrize("chosen", [None, "", "row"])
def test_the_column_that_tells_the_rows_apart_is_named_whatever_the_id(names, chosen):
    table = endpoints(*names).sort_values(names[0]).assign(row=range(1200))
    message = refusal(table, **ADAM, id=chosen)
    assert "column “{}” (“".format(*names) in message
    assert "--outcome-row" in message
    assert_right(table, **ADAM, outcome_row={names[0]: names[1]})


def test_keeping_one_values_rows_gives_the_right_result():
    assert_right(endpoints().query("PARAMCD == 'OS'"), **ADAM, id="")


def test_an_id_with_an_unknown_name_is_asked_about_and_then_warned_of():
    table = endpoints().rename(columns={"USUBJID": "Kennung"})
    assert "“PARAMCD”" in question(table, **ADAM).text
    assert "“PARAMCD”" in note(read_study(table, **ADAM, id=""), "rows_may_be_visits").message


def test_a_plain_trial_is_not_pooled_either():
    table = endpoints().dropna(subset="stream2").drop(columns="stream1")
    assert "“PARAMCD”" in refusal(table, **ADAM, id="", stream1="", population=len(table))


def test_the_column_is_named_in_one_of_two_files():
    table = endpoints()
    trial = table.dropna(subset="stream2").drop(columns="stream1")
    cohort = table[["USUBJID", "stream1", "AVAL", "CNSR"]].drop_duplicates("USUBJID")
    assert "“PARAMCD”" in refusal(cohort, trial=trial, **ADAM)


def test_a_few_repeated_rows_are_warned_of_without_an_id():
    table = case("12-paramcd.clean")
    assert warnings(read_study(pd.concat([table, table[:3]]), **ADAM, id="")) == ["rows_may_be_visits"]


def test_people_numbered_within_each_site_are_read_without_an_id():
    table = case("12-paramcd.clean").assign(USUBJID=np.arange(600) % 200, site=np.repeat(list("xyz"), 200))
    assert "“site”" in refusal(table, **ADAM)
    assert_right(table, **ADAM, id="")
