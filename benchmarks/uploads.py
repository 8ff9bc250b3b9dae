"""Ten times the work orders should take about ten times as long, from upload to answer."""

import io
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import psutil
import xlsxwriter

from benchmarks.timing import print_table
from tests.server import serving

SIZES = (50_000, 500_000)
TARGET_RATIO = 12
ORDERS_PER_ASSET = 25
CLASSES = 10
EXCEL_EPOCH = date(1899, 12, 30)
FORM = {"failure_codes": "PM02", "preventive_codes": "PM03", "family": "weibull"}
HEADINGS = ("Equipment", "Actual Finish", "Order Type", "Total act.costs", "Object type")


def orders(count):
    """Weibull lives of shape 2.5 and scale 400 days, cut short by a yearly service."""
    rng = np.random.default_rng(1)
    lives = np.ceil(400 * rng.weibull(2.5, (count // ORDERS_PER_ASSET, 2 * ORDERS_PER_ASSET)))
    days = np.minimum(lives, 365).cumsum(axis=1)
    costs = np.where(lives < 365, 5000, 900) * rng.lognormal(0, 0.3, lives.shape)
    # The earliest orders only, so that every asset is watched up to the same day.
    earliest = np.unravel_index(np.argsort(days, axis=None)[:count], days.shape)
    columns = (earliest[0], days[earliest], lives[earliest], costs[earliest].round(2))
    return [
        (
            f"{10_000_000 + asset:018}",
            date(2000, 1, 1) + timedelta(day),
            "PM02" if life < 365 else "PM03",
            cost,
            f"class {asset % CLASSES}",
        )
        for asset, day, life, cost in zip(*(column.tolist() for column in columns), strict=True)
    ]


def as_plain_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in (HEADINGS, *rows)).encode()


def as_workbook(rows):
    """XlsxWriter makes the frame. It would take longer over the rows than all the uploads do."""
    frame, content = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(frame, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADINGS)
        sheet.write(1, 1, EXCEL_EPOCH)  # so that style 1 is a date
    lines = "".join(
        f'<row r="{n}"><c r="A{n}" t="inlineStr"><is><t>{asset}</t></is></c>'
        f'<c r="B{n}" s="1"><v>{(day - EXCEL_EPOCH).days}</v></c>'
        f'<c r="C{n}" t="inlineStr"><is><t>{code}</t></is></c><c r="D{n}"><v>{cost}</v></c>'
        f'<c r="E{n}" t="inlineStr"><is><t>{kind}</t></is></c></row>'
        for n, (asset, day, code, cost, kind) in enumerate(rows, 2)
    ).encode()
    with ZipFile(frame) as source, ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                part = part[: part.index(b'<row r="2"')] + lines + b"</sheetData></worksheet>"
            target.writestr(name, part)
    return content.getvalue()


def cpu_seconds(client):
    server = psutil.Process(client.process.pid)
    return sum(sum(p.cpu_times()[:2]) for p in (server, *server.children(recursive=True)))


def seconds_for(client, content, count):
    """The time on the clock, and the server's processor time, for one upload."""
    repeats = 3 if count == SIZES[0] else 1
    started, cpu_before = time.perf_counter(), cpu_seconds(client)
    for _ in range(repeats):
        reply = client.post("/v1/fits/work-orders/upload", data=FORM, files={"file": content})
    spent = time.perf_counter() - started, cpu_seconds(client) - cpu_before
    assert reply.status_code == 200, reply.text
    answer = reply.json()
    assert answer["file"]["rows_read"] == count
    assert all(abs(fit["lifetime"]["shape"] - 2.5) < 0.2 for fit in answer["classes"])
    return [seconds / repeats for seconds in spent]


def main():
    histories = [orders(count) for count in SIZES]
    table = []
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), "--no-worker") as client:
        for name, save in (("CSV", as_plain_csv), ("XLSX", as_workbook)):
            client.post("/v1/fits/work-orders/upload", data=FORM, files={"file": save(orders(500))})
            small, large = (seconds_for(client, save(rows), len(rows)) for rows in histories)
            table.append((name, small[0], large[0], large[0] / small[0], large[1] / small[1]))
    header = ("File", *(f"{count:,} orders (s)" for count in SIZES), "Ratio", "Ratio of CPU time")
    print_table(f"Uploaded work orders (target: a ratio of at most {TARGET_RATIO})", header, table)


if __name__ == "__main__":
    main()
