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
    """The page leaves fields out, cuts lists short and rounds numbers to four digits."""
    if isinstance(shown, dict):
        for name, value in shown.items():
            assert_shows(value, found[name], f"{path}.{name}")
    elif isinstance(shown, list) and shown:
        for index, value in enumerate(shown):
            assert_shows(value, found[index], f"{path}.{index}")
    elif isinstance(shown, int | float):
        assert found == pytest.approx(shown, rel=1e-3, abs=1e-6), path
    else:
        assert found == shown, path


def run_page(name, client, folder):
    if not (shutil.which("bash") and shutil.which("curl")):
        pytest.skip("The pages' commands need bash and curl.")
    steps = STEP.findall((ROOT / "docs" / name).read_text(encoding="utf-8"))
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


def test_the_tutorial_runs_from_orders_to_a_plan_and_spares(client, tmp_path):
    assert run_page("tutorial.md", client, tmp_path) == 5
    for report in ("plan.html", "plan.csv"):
        assert "P-01" in (tmp_path / report).read_text(encoding="utf-8")


def test_the_readme_shows_a_real_answer(client, tmp_path):
    assert run_page("../README.md", client, tmp_path) == 1


def test_the_fits_page_shows_real_answers(client, tmp_path):
    assert run_page("fits.md", client, tmp_path) == 4


def test_the_example_files_are_those_that_the_script_makes(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "make_plant.py", tmp_path], check=True)
    made = sorted(tmp_path.glob("*.csv"))
    assert [file.name for file in made] == sorted(f.name for f in ROOT.glob("examples/*.csv"))
    for file in made:
        assert file.read_text() == (ROOT / "examples" / file.name).read_text()
