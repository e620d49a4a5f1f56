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


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("ANCHOR_CRC_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-quic"])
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

    def __init__(self, browser, url, *, width=1366, height=900, scheme="light"):
        context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=scheme)
        context.set_default_timeout(PATIENCE_MS)
        self.url = url
        self.outside_requests = []
        # Requests to other hosts are recorded and stopped before they leave the browser.
        context.route(lambda address: address.startswith("http") and not address.startswith(url), self._stop)
        self.page = context.new_page()

    def _stop(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()

    def open(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        expect(self.page.get_by_role("heading", level=1)).to_be_visible()
        self.settle()

    def go_to(self, label):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=label).click()
        self.settle()

    def settle(self):
        """Wait for the script to finish, and fail if it crashed."""
        for _ in range(2):
            self.page.wait_for_timeout(250)
            expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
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
