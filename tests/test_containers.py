"""No Docker engine is needed. .ci/check_install.py runs the Dockerfile's commands."""

import subprocess
import sys
from pathlib import Path

import yaml

from app.cli import _parser
from app.settings import Settings

COMPOSE = Path(__file__).parents[1] / "docker" / "compose.yaml"


def test_the_compose_file_follows_the_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "compose-spec", COMPOSE]
    run = subprocess.run(check, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_its_commands_and_settings_exist():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    assert _parser().parse_args(services["api"]["command"]).no_worker
    assert _parser().parse_args(services["worker"]["command"]).command == "worker"
    known = {f"MILLWRIGHT_{name.upper()}" for name in Settings.model_fields}
    assert set(services["api"]["environment"]) == set(services["worker"]["environment"]) == known


def test_settings_that_it_passes_on_empty_keep_their_defaults(monkeypatch):
    for name, value in yaml.safe_load(COMPOSE.read_text())["x-millwright"]["environment"].items():
        assert value == f"${{{name}:-}}" or name == "MILLWRIGHT_DATABASE_URL"
        monkeypatch.setenv(name, "")
    assert Settings().model_dump() == Settings.model_construct().model_dump()
