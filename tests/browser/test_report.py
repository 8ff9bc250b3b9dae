"""The report as a browser lays it out."""

import pytest

from app.reports.schedule import render
from app.schemas.base import AnswerWarning
from tests.reports.plans import from_records

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")  # pytest resets the product's own filter


@pytest.mark.parametrize(
    ("media", "width", "height"),
    [("screen", 1280, 720), ("print", 688, 1016)],  # A4 within its margins
)
def test_the_managers_four_answers_fit_the_first_screen_at_their_longest(
    browser, media, width, height
):
    classes = [(f"Centrifugal pump, type {n}", 1400, 1170, 0.2, 800) for n in range(200)]
    request, result = from_records(classes, actual_failures=99)
    warnings = [AnswerWarning(code="overdue", message="A long warning. " * 20)] * 12
    result = result.model_copy(update={"warnings": warnings, "stop_reason": "cancelled"})
    with browser.new_context(viewport={"width": width, "height": height}) as context:
        page = context.new_page()
        page.emulate_media(media=media)
        page.set_content(render("html", "job", request, result).content.decode())
        table = page.locator("#advice table").bounding_box()
        assert table["y"] + table["height"] <= height
        assert table["x"] + table["width"] <= width
