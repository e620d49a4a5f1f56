"""What the other browser tests take for granted: no request leaves, and no visit sees the one before."""

import pytest

from tests.browser.driver import Visitor

FETCH = "address => fetch(address, {mode: 'no-cors'}).then(() => 'answered', () => 'stopped')"


@pytest.fixture
def tab(browser, app):
    visitor = Visitor(browser, app.url)
    visitor.page.goto(f"{app.url}/_stcore/health")
    yield visitor
    visitor.page.context.close()


def test_a_request_to_another_host_is_stopped_and_recorded(tab):
    own = f"{tab.url}/_stcore/health"
    # The same server under another name, so that a failure of this test sends nothing off the machine.
    other = own.replace("127.0.0.1", "localhost")
    assert [tab.page.evaluate(FETCH, address) for address in (own, other)] == ["answered", "stopped"]
    assert tab.outside_requests == [other]


def test_a_tab_that_was_left_remembers_nothing(tab):
    tab.page.evaluate("localStorage.a = sessionStorage.a = document.cookie = 'a=1'; history.pushState(0, '', '?a')")
    tab.leave()
    remembered = tab.page.evaluate("[localStorage.length, sessionStorage.length, document.cookie, history.length]")
    assert remembered == [0, 0, "", 1]
