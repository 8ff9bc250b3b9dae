"""Ten times the work orders should take about ten times as long, from upload to answer."""

import io
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import psutil
import xlsxwriter

from benchmarks.timing import print_table
from tests.server import serving

SIZES = (50_000, 500_000)
TARGET_RATIO = 12
ORDERS_PER_ASSET = 25
CLASSES = 10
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
    return [
        (
            f"{10_000_000 + asset:018}",
            date(2000, 1, 1) + timedelta(days[asset, event]),
            "PM02" if lives[asset, event] < 365 else "PM03",
            round(float(costs[asset, event]), 2),
            f"class {asset % CLASSES}",
        )
        for asset, event in zip(*earliest, strict=True)
    ]


def as_plain_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in (HEADINGS, *rows)).encode()


def as_sap_list(rows):
    german = str.maketrans(",.", ".,")
    lines = [
        f"|{asset}|{day:%d.%m.%Y}|{code}|{f'{cost:15,.2f}'.translate(german)}|{kind}|"
        for asset, day, code, cost, kind in rows
    ]
    return "\r\n".join(("List of orders", f"|{'|'.join(HEADINGS)}|", "-" * 60, *lines)).encode()


def as_workbook(rows):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate((HEADINGS, *rows)):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def cpu_seconds(client):
    server = psutil.Process(client.process.pid)
    return sum(sum(p.cpu_times()[:2]) for p in (server, *server.children(recursive=True)))


def seconds_for(client, content, count):
    """The time on the clock, and the server's processor time, for one upload."""
    repeats = SIZES[-1] // count  # equal work at each size, so that noise favours neither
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
        for name, save in (("CSV", as_plain_csv), ("SAP list", as_sap_list), ("XLSX", as_workbook)):
            client.post("/v1/fits/work-orders/upload", data=FORM, files={"file": save(orders(500))})
            small, large = (seconds_for(client, save(rows), len(rows)) for rows in histories)
            table.append((name, small[0], large[0], large[0] / small[0], large[1] / small[1]))
    header = ("File", *(f"{count:,} orders (s)" for count in SIZES), "Ratio", "Ratio of CPU time")
    print_table(f"Uploaded work orders (target: a ratio of at most {TARGET_RATIO})", header, table)


if __name__ == "__main__":
    main()
