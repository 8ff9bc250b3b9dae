"""Install Millwright in each way that we offer, and finish a job outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.server import finished, serving

ROOT = Path(__file__).resolve().parent.parent


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def install(requirement, folder):
    run("uv", "venv", "--quiet", "--python", sys.executable, folder / "env")
    run("uv", "pip", "install", "--quiet", "--python", folder / "env", requirement)
    return [], {}


def from_wheel(folder):
    run("uv", "build", "--quiet", "--out-dir", folder, ROOT)
    return install(next(folder.glob("*.whl")), folder)


def from_git(folder):
    return install(f"git+{ROOT.as_uri()}", folder)


def as_in_dockerfile(folder):
    """The Dockerfile's own COPY, install and start commands, which need no Docker engine."""
    dockerfile, source = (ROOT / "Dockerfile").read_text(), folder / "source"
    source.mkdir()
    for line in re.findall(r"^COPY ([^-].*)$", dockerfile, re.MULTILINE):
        *names, target = line.split()
        for name in names:
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, source / target)
    places = {"UV_PROJECT_ENVIRONMENT": str(folder / "env"), "UV_PYTHON": sys.executable}
    for command in re.findall(r"^RUN (uv sync .*)$", dockerfile, re.MULTILINE):
        run(*command.split(), "--quiet", cwd=source, env=os.environ | places)
    shutil.rmtree(source)
    verb, *flags = json.loads(re.search(r"^CMD (.*)$", dockerfile, re.MULTILINE)[1])
    assert verb == "serve"
    return [flag.replace("0.0.0.0", "127.0.0.1") for flag in flags], {"api_keys": "ci:key"}


def use(client):
    client.headers["X-API-Key"] = "key"
    jobs = client.get("/openapi.json").json()["paths"]["/v1/schedule-jobs"]["post"]
    body = jobs["requestBody"]["content"]["application/json"]["example"]
    accepted = client.post("/v1/schedule-jobs", json=body)
    assert finished(client, accepted).json()["expected_cost"] > 0
    client.get(accepted.headers["location"], params={"format": "html"}).raise_for_status()
    for path in ("/examples/orders.csv", "/home/board/board.js", "/home/manual/glossary.md"):
        client.get(path).raise_for_status()
    for page in ("/", "/docs"):
        html = client.get(page).raise_for_status().text
        for asset in re.findall(r'(?:src|href)="([^"#:]+\.\w+)"', html):
            client.get(asset).raise_for_status()


def main():
    del os.environ["PYTHONPATH"]  # the servers must not see the checkout
    for way in (from_wheel, from_git, as_in_dockerfile):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            flags, settings = way(folder)
            command = [folder / "env/bin/millwright", "serve"]
            with serving(folder, *flags, command=command, **settings) as client:
                use(client)
        print(f"{way.__name__}: served and finished a job")


if __name__ == "__main__":
    main()
