"""The released version, taken from this repository's history and installed apart."""

import io
import shutil
import subprocess
import tarfile
from pathlib import Path

RELEASE = "cafa379"
ROOT = Path(__file__).parents[1]


def released_command(folder):
    """Install the release in `folder`, with its own locked libraries, and give its command."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This clone lacks {RELEASE}. If it is shallow: git fetch --unshallow")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    uv = shutil.which("uv") or ROOT / ".tools" / "bin" / "uv"
    subprocess.run([uv, "sync", "--quiet", "--frozen", "--no-dev"], cwd=folder, check=True)
    return folder / ".venv" / "bin" / "millwright"
