"""A download on a server that others are using."""

# The page would follow the link at once. Holding it back stands for a slow network.
_HOLD_THE_LINK = "() => { HTMLAnchorElement.prototype.click = function () { window.heldLink = this.href } }"


def test_other_visitors_do_not_cancel_a_download_on_its_way(new_visitor):
    analyst, other = new_visitor(), new_visitor()
    other.open()
    analyst.open("analysis")
    analyst.page.evaluate(_HOLD_THE_LINK)
    analyst.page.get_by_role("button", name="Everything (JSON)").click()
    link = analyst.page.wait_for_function("window.heldLink").json_value()
    for _ in range(2):
        other.go_to("How it works")
    response = analyst.page.request.get(link)
    assert response.status == 200
    assert "estimates" in response.text()
