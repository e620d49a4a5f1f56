"""The recipes of docs/hosting.md, taken from its text and run on loopback."""

import base64
import http.client
import os
import re
import shlex
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import closing, contextmanager
from functools import partial
from types import SimpleNamespace

import pytest

from tests.browser.driver import ROOT, Visitor, _wait_for_port, find_chromium, running_app
from tests.browser.test_privacy import LARGE

MANUAL = (ROOT / "docs" / "hosting.md").read_text("utf-8")
LOGIN = {"username": "analyst", "password": "made-up"}
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def command(pattern):
    (line,) = re.findall(rf"^ *({pattern}.*)$", MANUAL, re.MULTILINE)
    return shlex.split(line)


def app_with(flags):
    return running_app([sys.executable, "-m", "crc_ui.launcher", *flags])


@pytest.fixture(scope="module")
def named_browser(browser):
    """It finds the manual's host names on this machine, and no others anywhere."""
    rules = "--host-resolver-rules=MAP *.example.org 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    arguments = [rules, "--no-proxy-server", "--disable-quic", "--disable-gpu"]
    with closing(browser.browser_type.launch(executable_path=find_chromium(), args=arguments)) as launched:
        yield launched


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found:
        (pytest.fail if os.environ.get("ANCHOR_CRC_REQUIRE_NGINX") else pytest.skip)(f"{name} was not found")
    return found


@contextmanager
def nginx_before(app, folder):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (site,) = re.findall(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)
    assert re.findall(r"listen .*", site) == ["listen 443 ssl;"]
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("http://127.0.0.1:8501", app.url)
    site = re.sub("/etc/nginx|/var/log/nginx", str(folder), site)
    paths = "".join(f"{name}_temp_path {folder / name};" for name in TEMPORARY)
    outer = f"daemon off; master_process off; pid {folder}/pid; error_log {folder}/errors warn; events {{}}"
    (folder / "nginx.conf").write_text(f"{outer}\nhttp {{ access_log off; {paths}\n{site}}}")
    process = subprocess.Popen([program("nginx"), "-p", folder, "-c", folder / "nginx.conf"])
    try:
        _wait_for_port(port, process)
        yield port
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nginx")
    _, openssl, htpasswd = map(program, ("nginx", "openssl", "htpasswd"))
    certificate = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=crc.example.org -keyout anchor-crc.key -out anchor-crc.crt"
    )
    subprocess.run([openssl, *certificate.split()], cwd=folder, check=True, capture_output=True)
    arguments = [each.replace("/etc/nginx", str(folder)) for each in command("htpasswd ")[1:]]
    subprocess.run([htpasswd, "-i", *arguments], input=LOGIN["password"], text=True, check=True)
    with app_with(command("anchor-crc-app .*crc.example.org")[1:]) as app, nginx_before(app, folder) as port:
        yield SimpleNamespace(port=port, folder=folder)


def test_a_page_an_upload_and_a_download_pass_through_nginx_and_not_its_disk(named_browser, team):
    logged_in = partial(named_browser.new_context, http_credentials=LOGIN, ignore_https_errors=True)
    visitor = Visitor(SimpleNamespace(new_context=logged_in), f"https://crc.example.org:{team.port}")
    visitor.open("draw?note=private")
    visitor.upload("clinic.csv", LARGE)
    visitor.sees("300 of the 3,000 people")
    assert len(visitor.download("Download the allocation list")) > 2**20
    assert visitor.outside_requests == []
    assert "temporary file" not in (team.folder / "errors").read_text()
    log = (team.folder / "anchor-crc.log").read_text()
    assert ("GET /draw 200" in log, "private" in log) == (True, False)


def status(team, method, path, password):
    context = ssl.create_default_context(cafile=team.folder / "anchor-crc.crt")
    context.check_hostname = False
    headers = {"Host": "crc.example.org"}
    if password:
        headers["Authorization"] = "Basic " + base64.b64encode(f"{LOGIN['username']}:{password}".encode()).decode()
    with closing(http.client.HTTPSConnection("127.0.0.1", team.port, context=context)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status


def test_nothing_is_served_without_the_password(team):
    assert status(team, "GET", "/", LOGIN["password"]) == 200
    for request in ("GET /", "GET /_stcore/stream", "PUT /_stcore/upload_file/a/b", "GET /media/a.csv"):
        assert [status(team, *request.split(), password) for password in (None, "wrong")] == [401, 401]


def test_the_class_and_its_teacher_both_get_a_page(named_browser):
    flags = [each.replace("0.0.0.0", "127.0.0.1") for each in command("python3 run.py --server")[2:]]
    with app_with(flags) as app:
        for host in ("classroom.example.org", "127.0.0.1"):
            visitor = Visitor(named_browser, app.url.replace("127.0.0.1", host))
            visitor.open("draw")
            visitor.sees("made-up registry")
