"""Start the real app on loopback and drive it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)

# No request can leave for another host. Stopping each one with a Playwright route would turn off the browser's cache.
_ONLY_LOOPBACK = ("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server", "--disable-quic")
_SCRIPT_IS_IDLE = "() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'"


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("ANCHOR_CRC_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=[*_ONLY_LOOPBACK, "--disable-gpu"])
        yield browser
        browser.close()


@contextmanager
def running_app(command=(sys.executable, "-m", "crc_ui.launcher"), cwd=ROOT, environment=None):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    arguments = [*command, "--server.port", str(port), "--server.headless", "true"]
    process = subprocess.Popen(arguments, cwd=cwd, env=os.environ | (environment or {}), stdout=subprocess.DEVNULL)
    try:
        _wait_for_port(port, process)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.kill()
        process.wait()


def _wait_for_port(port, process):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The app did not start")


class Visitor:
    """One person's browser tab."""

    def __init__(self, browser, url, **screen):
        context = browser.new_context()
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", self._note_if_outside)
        self.url = url
        self.outside_requests = []
        self.page = context.new_page()
        self.use_screen(**screen)

    def _note_if_outside(self, request):
        if request.url.startswith("http") and not request.url.startswith(f"{self.url}/"):
            self.outside_requests.append(request.url)

    def use_screen(self, *, width=1366, height=900, scheme="light"):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=scheme)

    def leave(self):
        """End the visit and forget it. Only the browser's cache of Streamlit's scripts is kept."""
        # A page of the same origin can clear the app's storage, and keeps the process that has compiled the scripts.
        self.page.goto(f"{self.url}/_stcore/health")
        self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.mouse.move(0, 0)
        self.page.context.clear_cookies()
        devtools = self.page.context.new_cdp_session(self.page)
        devtools.send("Page.resetNavigationHistory")
        devtools.detach()

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        self.settle()

    def go_to(self, label):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=label).click()
        self.settle()

    def settle(self):
        """Wait for the script to finish, and fail if it crashed."""
        # The pauses let a run start, and then its charts be drawn. Streamlit signals neither.
        for _ in range(2):
            self.page.wait_for_timeout(250)
            # `expect` would look only once a second during a long run.
            self.page.wait_for_function(_SCRIPT_IS_IDLE, polling=50)
        expect(self.page.get_by_test_id("stException")).to_have_count(0, timeout=1000)

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text, use_inner_text=True)

    def click(self, text):
        self.page.get_by_test_id("stMain").get_by_text(text, exact=True).locator("visible=true").first.click()
        self.settle()

    def type(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def choose(self, label, option):
        """In a list that takes one choice."""
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def upload(self, name, content, *, label=""):
        """To the first uploader with this label. One that was just unfolded may still be loading, so it is awaited."""
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label).first
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        # The script is idle while the file travels, which would look like the end of its run.
        with self.page.expect_response(lambda response: response.request.method == "PUT"):
            uploader.locator("input[type=file]").set_input_files(file)
        self.settle()

    def download(self, label):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).locator("visible=true").first.click()
        return Path(started.value.path()).read_bytes()
