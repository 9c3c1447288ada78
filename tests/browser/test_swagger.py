import json

from playwright.sync_api import expect


def test_try_it_out_resolves_the_example_as_it_stands(watched, server):
    page = watched(server.url).page
    page.goto(f"{server.url}/docs")
    operation = page.locator(".opblock", has=page.locator('[data-path="/v1/resolve"]'))
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    shown = operation.locator(".live-responses-table .response")
    expect(shown.locator(".response-col_status")).to_have_text("200")
    assert json.loads(shown.locator(".highlight-code pre").inner_text())["status"] == "optimal"
