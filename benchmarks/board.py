"""How soon the board answers in Chromium, for a small and a large plant."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.schedules import request_for
from benchmarks.timing import print_table
from tests.browser.conftest import chromium, visiting
from tests.browser.planner import planned, plant, press
from tests.server import serving

REPEATS = 5
ASSETS_PER_CREW = 125
_PAINTED = "new Promise((over) => requestAnimationFrame(() => setTimeout(over)))"


def _plant_of(size):
    crews = [{"id": f"Crew {n}", "hours_per_day": 16} for n in range(-(-size // ASSETS_PER_CREW))]
    assets = [
        asset | {"crew": crews[n % len(crews)]["id"], "work_hours": 4, "description": f"Pump {n}"}
        for n, asset in enumerate(request_for(size, 0)["assets"])
    ]
    return plant(assets=assets, crews=crews, horizon_days=365, generations=0)


def _seconds(page, job):
    def open_plan():
        page.goto("about:blank")
        page.goto(f"/#/plans/{job}")
        page.locator(".week").wait_for()

    def find():
        page.get_by_label("Find an asset").fill("pump")
        page.locator(".found td button").first.wait_for()

    def judge_move():
        page.locator(".found td button").first.press("Enter")
        press(page, "A day later")
        page.get_by_role("dialog").locator(".kept, .broken").wait_for()

    def mark():
        page.get_by_role("button", name="Move it").press("Enter")
        page.get_by_role("dialog").wait_for(state="detached")

    def timed(step):
        started = time.perf_counter()
        step()
        page.evaluate(_PAINTED)
        return time.perf_counter() - started

    steps = open_plan, lambda: press(page, "Week after"), find, judge_move, mark
    runs = [[timed(step) for step in steps] for _ in range(REPEATS)]
    return [statistics.median(times) for times in zip(*runs, strict=True)]


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as client,
        chromium() as browser,
        visiting(browser, client) as page,
    ):
        small, large = (_seconds(page, planned(client, _plant_of(size))) for size in (50, 5000))
    steps = "Open the plan", "Turn a week", "Find an asset", "Judge a move", "Save it"
    rows = [(step, a, b, b / a) for step, a, b in zip(steps, small, large, strict=True)]
    print_table("The board, in seconds", ("step", "50 assets", "5,000 assets", "ratio"), rows)


if __name__ == "__main__":
    main()
