"""Which setting wins. Streamlit itself is asked, at the point where it would start the server."""

import json
import os
import subprocess
import sys

import pytest

from crc_ui import launcher
from tests.studies import ROOT

SHOW = """
import json, streamlit.config, streamlit.web.bootstrap, crc_ui.launcher
names = "server.address server.allowedHosts server.maxUploadSize browser.gatherUsageStats client.toolbarMode".split()
streamlit.web.bootstrap.run = lambda *_: print(json.dumps([streamlit.config.get_option(name) for name in names]))
crc_ui.launcher._freeze_libraries = list
crc_ui.launcher.main()
"""
LOCAL = ["localhost", "127.0.0.1"]


@pytest.fixture
def start(tmp_path):
    def start(*arguments, home="", here="", **variables):
        for name, text in {"home": home, "here": here}.items():
            (tmp_path / name / ".streamlit").mkdir(parents=True)
            (tmp_path / name / ".streamlit" / "config.toml").write_text(text)
        variables |= {"HOME": str(tmp_path / "home"), "USERPROFILE": str(tmp_path / "home"), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-c", SHOW, *arguments]
        printed = subprocess.check_output(command, cwd=tmp_path / "here", env=os.environ | variables, text=True)
        *notices, settings = printed.splitlines()
        return json.loads(settings), "\n".join(notices)

    return start


def test_the_default_is_closed(start):
    assert start(home="[server]\nport = 8600") == (["127.0.0.1", LOCAL, 500, False, "viewer"], "")


def test_a_users_files_overrule_the_apps_and_say_so(start):
    settings, notices = start(
        home="[server]\nmaxUploadSize = 7\naddress = '127.0.0.3'\n[client]\ntoolbarMode = 'minimal'",
        here="[server]\naddress = '127.0.0.2'\nallowedHosts = ['a.example', 'b.example']",
    )
    assert settings == ["127.0.0.2", ["a.example", "b.example", *LOCAL], 7, False, "minimal"]
    assert "sets server.address to 127.0.0.2, in place of 127.0.0.1" in notices
    assert "127.0.0.3" not in notices


def test_flags_and_variables_overrule_a_users_file_and_local_names_stay(start):
    settings, _ = start(
        *["--server.allowedHosts", "c.example", "--server.maxUploadSize=9"],
        here="[server]\nmaxUploadSize = 7\naddress = '127.0.0.2'\nallowedHosts = ['a.example']",
        STREAMLIT_SERVER_ADDRESS="127.0.0.4",
    )
    assert settings[:3] == ["127.0.0.4", [*LOCAL, "c.example"], 9]


def test_each_setting_of_the_app_has_the_variable_that_streamlit_reads():
    from streamlit import config

    for name in launcher._settings(ROOT / launcher.CONFIG):
        assert launcher._variable(name) == config._config_options_template[name].env_var


def test_a_faulty_file_is_named(tmp_path):
    (tmp_path / "config.toml").write_text("[server")
    with pytest.raises(SystemExit, match=r"config\.toml cannot be read.*Correct"):
        launcher._settings(tmp_path / "config.toml")
