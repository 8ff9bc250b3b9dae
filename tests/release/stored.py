"""A database as SQL text, and all that a caller can read of a job in it."""

import csv
import io
import re
import sqlite3
import subprocess
from contextlib import closing

import icalendar
import openpyxl
import psycopg

from tests.jobs.cluster import JOBS

_SQLITE = "sqlite:///"
# Comments, psql's own commands, and a setting that servers before version 17 refuse.
_UNPORTABLE = re.compile(r"^(--|\\|SET transaction_timeout).*\n", re.MULTILINE)


def dump(url):
    if url.startswith(_SQLITE):
        with closing(sqlite3.connect(url.removeprefix(_SQLITE))) as connection:
            return "\n".join(connection.iterdump())
    command = ["pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
    return _UNPORTABLE.sub("", subprocess.check_output(command, text=True))


def restore(url, script):
    if url.startswith(_SQLITE):
        with closing(sqlite3.connect(url.removeprefix(_SQLITE))) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)


def readings(client, job_id):
    """The job, and its result in each format: the content, or else the problem."""
    found = {"job": client.get(f"{JOBS}/{job_id}").raise_for_status().json()}
    for format, content in _CONTENT.items():
        reply = client.get(f"{JOBS}/{job_id}/result", params={"format": format})
        found[format] = {"status": reply.status_code, "type": reply.headers["content-type"]}
        if reply.status_code == 200:
            found[format]["content"] = content(reply)
        else:
            found[format]["problem"] = reply.json()["type"]
    return found


def _columns(rows):
    """By position, so that new columns can only follow the old."""
    return [{str(place): str(cell) for place, cell in enumerate(row)} for row in rows]


def _workbook(reply):
    return _columns(openpyxl.load_workbook(io.BytesIO(reply.content)).worksheets[0].values)


def _calendar(reply):
    events = icalendar.Calendar.from_ical(reply.content).walk("VEVENT")
    return {str(event["uid"]): str(event["dtstart"].dt) for event in events}


_CONTENT = {
    "json": lambda reply: reply.json(),
    "csv": lambda reply: _columns(csv.reader(io.StringIO(reply.text))),
    "xlsx": _workbook,
    "ics": _calendar,
    # A report may be redesigned, as long as it names the assets.
    "html": lambda reply: dict.fromkeys(re.findall(r"asset-\d+", reply.text), True),
}


def losses(old, new, where=""):
    """Where `new` does not hold what `old` did. Objects may have gained fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                yield from losses(value, new[name], f"{where}/{name}")
            else:
                yield f"{where}/{name}: is gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from losses(*pair, f"{where}/{index}")
    elif old != new:
        yield f"{where}: was {old!r:.80}, is {new!r:.80}"
