import os

import pytest

from tests.browser.driver import Visitor, chromium, find_chromium, running_app


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "Chromium was not found: install it, or set ANCHOR_CRC_CHROMIUM to its path"
        (pytest.fail if os.environ.get("ANCHOR_CRC_REQUIRE_BROWSER") else pytest.skip)(reason)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def app(browser):
    with running_app() as server:
        yield server


@pytest.fixture
def visitor(browser, app):
    """A new visitor. The test fails if their browser asked any other host for anything."""
    person = Visitor(browser, app.url)
    yield person
    person.page.context.close()
    assert person.outside_requests == []
