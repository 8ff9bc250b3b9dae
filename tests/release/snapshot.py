"""What each release promised, as `record.py` wrote it down. A snapshot is never edited."""

import gzip
import json
from pathlib import Path

FOLDER = Path(__file__).parent / "snapshots"
RELEASES = sorted(folder.name for folder in FOLDER.iterdir() if folder.is_dir())


def read(release, part):
    return json.loads(gzip.decompress((FOLDER / release / f"{part}.json.gz").read_bytes()))


def write(release, part, content):
    packed = gzip.compress(json.dumps(content, indent=1).encode(), mtime=0)
    with (FOLDER / release / f"{part}.json.gz").open("xb") as file:
        file.write(packed)


def names(release):
    """The public Python names, each as `module name`."""
    return (FOLDER / release / "names.txt").read_text().splitlines()
