import argparse
import json
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crc_core.cli import reading_options
from crc_core.reading import ReadOptions, option_flags, read_study
from crc_core.reading.options import checked_options
from tests.reading.samples import assert_clean, file, question, refusal, respelt


def parsed(*arguments):
    parser = argparse.ArgumentParser()
    reading_options.add_reading_options(parser)
    return parser.parse_args(arguments)


def test_every_option_has_a_flag():
    assert vars(parsed("study.csv")).keys() == {"file", *ReadOptions.__annotations__}


NAMES = st.text("-=\\,\"' aЖ", min_size=1, max_size=6).filter(lambda name: name == name.strip() != "--")


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.fixed_dictionaries(
        {},
        optional={
            "population": st.integers(1, 10**9),
            "id": st.just("") | NAMES,
            "event": NAMES,
            "decimal": st.sampled_from(".,"),
            "covariates": st.lists(NAMES),
            "missing": st.lists(NAMES),
            "merge": st.dictionaries(NAMES, NAMES),
            "stratum_sizes": st.dictionaries(NAMES, st.integers(1, 999)),
            "ignore_outside_outcomes": st.booleans(),
        },
    )
)
def test_flags_carry_any_options_unchanged(options):
    arguments = parsed("study.csv", *option_flags(options))
    assert checked_options(reading_options.options_from(arguments)) == checked_options(options)


def test_a_studys_options_read_it_again_as_json_and_as_flags(tmp_path):
    path = tmp_path / "study.csv"
    rows = respelt({"": "-"}, {"1": "-dead", "0": "alive", "": "-99"})
    path.write_bytes(file(rows, ("Patient", "T1", "T2", "Status")))
    options = read_study(path, outcome="status", event="-dead", not_in_stream="-", missing=[-99]).source.options
    assert options["stream1"] == "T1"
    assert_clean(read_study(path, **json.loads(json.dumps(options))))
    assert_clean(reading_options.study_from(parsed(str(path), *option_flags(options))))


def test_the_flag_in_a_message_can_be_pasted_into_a_shell(tmp_path):
    path = tmp_path / "study.csv"
    path.write_bytes(file(respelt(outcomes={"1": "it's <bad>", "0": "well"})))
    flag = question(path).remedy.removeprefix("Give ").split(" or ")[0]
    assert_clean(reading_options.study_from(parsed(str(path), *shlex.split(flag))))


def test_options_that_make_no_sense_are_refused():
    assert "Give '.' or ','" in refusal(file(), decimal=";")
    assert "no trial file" in refusal(file(), trial_id="id")
    with pytest.raises(TypeError, match="no option stream3"):
        read_study(file(), stream3="x")


@pytest.mark.parametrize("flag", ["--merge=A", "--stratum-size=North", "--stratum-size=North=few"])
def test_a_malformed_pair_is_a_usage_error(flag):
    with pytest.raises(SystemExit) as stopped:
        parsed("study.csv", flag)
    assert stopped.value.code == 2
