import http.client

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Visitor, running_app

PAGES = {
    "": "the cohort alone averages",
    "planning": "An ordinary trial would randomize",
    "draw": "200 of the 2,000 people",
    "analysis": "Across all 1,000 people",
    "tunisia": "10 of the 10 estimates",
    "manual": "Anchor CRC",
}


@pytest.mark.parametrize("address", PAGES)
def test_a_page_opens_by_its_address_on_a_fresh_server_and_fits_a_phone(browser, address):
    with running_app() as server:
        visitor = Visitor(browser, server.url, width=390, scheme="dark")
        visitor.open(address)
        visitor.sees(PAGES[address])
        expect(visitor.page.get_by_role("dialog")).to_have_count(0)
        assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
        visitor.page.context.close()
    assert visitor.outside_requests == []


def test_the_server_refuses_a_session_under_another_host_name(app):
    def status(host):
        connection = http.client.HTTPConnection(app.url.removeprefix("http://"), timeout=30)
        upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        connection.request(
            "GET", "/_stcore/stream", headers={"Host": host, "Sec-WebSocket-Key": "A" * 22 + "==", **upgrade}
        )
        return connection.getresponse().status

    assert (status("localhost"), status("other.invalid")) == (101, 403)
