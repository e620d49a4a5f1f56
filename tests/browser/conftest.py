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


@pytest.fixture(scope="session")
def spare_visitors():
    """Tabs that earlier tests have left. Loading the app in a new one takes twice the work."""
    return []


@pytest.fixture
def new_visitor(browser, app, spare_visitors):
    """Makes visitors. The test fails if the browser of one asked any other host for anything."""
    people = []

    def make(**screen):
        people.append(spare_visitors.pop() if spare_visitors else Visitor(browser, app.url))
        people[-1].use_screen(**screen)
        return people[-1]

    yield make
    for person in people:
        person.leave()
    assert [address for person in people for address in person.outside_requests] == []
    spare_visitors.extend(people)


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
