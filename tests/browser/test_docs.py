import json
from pathlib import Path

from playwright.sync_api import expect

EXAMPLES = Path(__file__).parents[2] / "examples"


def try_out(page, operation_id):
    block = page.locator(f".opblock[id$='-{operation_id}']")
    block.locator(".opblock-summary-control").click()
    block.get_by_role("button", name="Try it out").click()
    return block


def execute(block, status=200):
    with block.page.expect_response(lambda reply: "/v1/" in reply.url) as answered:
        block.get_by_role("button", name="Execute").click()
    shown = block.locator(".live-responses-table .response .response-col_status")
    expect(shown).to_have_text(str(status))
    return json.loads(answered.value.body())


def test_a_json_route_works_untouched(page):
    page.goto("/docs")
    assert execute(try_out(page, "find_replacement_age"))["decision"] == "replace_at_age"


def test_a_job_is_submitted_and_its_result_fetched(page):
    page.goto("/docs")
    job = execute(try_out(page, "submit_schedule_job"), 202)
    block = try_out(page, "get_schedule_result")
    block.locator("[data-param-name=id] input").fill(job["id"])
    block.locator("[data-param-name=wait] input").fill("200")
    assert execute(block)["service_count"] > 0


def test_an_upload_needs_only_its_file(page):
    page.goto("/docs")
    block = try_out(page, "upload_work_orders")
    block.locator("input[type=file]").set_input_files(EXAMPLES / "orders.csv")
    assert len(execute(block)["assets"]) == 36
