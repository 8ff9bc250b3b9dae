"""Run the pages' commands as they stand, and hold their answers against those shown."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.server import PATIENCE_SECONDS

ROOT = Path(__file__).parents[1]
STEP = re.compile(r"```bash\n(.*?)```(?:(?:(?!```).)*```json\n(.*?)```)?", re.DOTALL)
MARK = "-- next step --"


def assert_shows(shown, found, path):
    """The page leaves fields out, cuts lists short or picks by id, and rounds to four digits."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_shows(value, found[name], f"{path}.{name}")
    elif isinstance(shown, list) and shown:
        if isinstance(shown[0], dict) and "id" in shown[0]:
            picked = {entry["id"] for entry in shown}
            found = [entry for entry in found if entry["id"] in picked]
        for index, value in enumerate(shown):
            assert_shows(value, found[index], f"{path}.{index}")
    elif isinstance(shown, int | float):
        assert found == pytest.approx(shown, rel=1e-3, abs=1e-6), path
    else:
        assert found == shown, path


def run_pages(client, folder, *names):
    """In one shell, so that a page can go on from the one before. Counts the answers checked."""
    if not (shutil.which("bash") and shutil.which("curl")):
        pytest.skip("The pages' commands need bash and curl.")
    steps = [
        step
        for name in names
        for step in STEP.findall((ROOT / "docs" / name).read_text(encoding="utf-8"))
    ]
    script = f"echo '{MARK}'\n".join(commands for commands, _ in steps)
    shutil.copytree(ROOT / "examples", folder / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        ["bash", "-euo", "pipefail"],
        input=script.replace("http://127.0.0.1:8000", str(client.base_url).rstrip("/")),
        cwd=folder,
        env=os.environ | {"no_proxy": "127.0.0.1", "PATH": path},
        capture_output=True,
        text=True,
        timeout=PATIENCE_SECONDS,
    )
    assert run.returncode == 0, run.stderr
    answers = zip(steps, run.stdout.split(MARK), strict=True)
    checked = [(shown, output) for (_, shown), output in answers if shown]
    for number, (shown, output) in enumerate(checked, start=1):
        assert_shows(json.loads(shown), json.loads(output), f"answer {number}")
    return len(checked)


def test_the_tutorial_runs_from_an_export_to_the_next_month(client, tmp_path):
    assert run_pages(client, tmp_path, "tutorial.md") == 2
    for report in ("plan.html", "january.csv"):
        assert "P-01" in (tmp_path / report).read_text(encoding="utf-8")


def test_the_tutorial_names_the_codes_that_the_first_refusal_lists(client):
    answer = client.post(
        "/v1/schedule-jobs/upload",
        files={"orders_file": (ROOT / "examples" / "orders.csv").read_bytes()},
        data={"start_date": "2027-01-04", "horizon_days": "365"},
    )
    assert answer.status_code == 422
    counts = {entry["code"]: entry["count"] for entry in answer.json()["codes"]}
    assert counts == {"BREAKDOWN": 162, "INSPECTION": 144, "OVERHAUL": 92}
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    assert all(f"`{code}`" in page for code in counts)


@pytest.mark.parametrize(
    ("names", "answers"),
    [
        ("../README.md", 1),
        ("schedules.md", 1),
        ("plant-rules.md board.md", 3),
        ("uploads.md plant-files.md", 1),
        ("fits.md charts.md", 3),
        ("replacement-ages.md replacement-levels.md t-policy-thresholds.md", 3),
        ("spare-stock.md remaining-lives.md reorder-policies.md", 4),
    ],
)
def test_the_pages_show_real_answers(client, tmp_path, names, answers):
    assert run_pages(client, tmp_path, *names.split()) == answers


def test_the_example_files_are_those_that_the_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "make_plant.py", tmp_path], check=True)
    made = sorted(tmp_path.glob("*.csv"))
    assert [file.name for file in made] == sorted(f.name for f in ROOT.glob("examples/*.csv"))
    for file in made:
        assert file.read_text() == (ROOT / "examples" / file.name).read_text()
