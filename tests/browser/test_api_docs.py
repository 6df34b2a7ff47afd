"""The API's documentation, on an intranet. `browse` fails on any request that would leave the server."""

import pytest


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
@pytest.mark.long
def test_the_documentation_loads_and_calls_the_server(browse):
    page = browse()
    page.goto("/docs")
    page.get_by_role("link", name="All calls").wait_for()
    assert page.locator(".opblock").count() == 6
    page.get_by_text("Submit results").click()
    page.locator(".body-param__example", has_text='"record"').wait_for()
    page.goto(page.get_by_role("link", name="All calls").get_attribute("href"))
    page.get_by_text("/healthz").click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/healthz") as answer:
        page.get_by_role("button", name="Execute").click()
    assert answer.value.json() == {"status": "ok"}
