"""Ten times the work orders should take about ten times as long, from upload to answer."""

import io
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.timing import best_time, print_table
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
    lives = np.ceil(400 * rng.weibull(2.5, (count // ORDERS_PER_ASSET, ORDERS_PER_ASSET)))
    days = np.minimum(lives, 365).cumsum(axis=1)
    costs = np.where(lives < 365, 5000, 900) * rng.lognormal(0, 0.3, lives.shape)
    rows = [
        (
            f"{10_000_000 + asset:018}",
            date(2000, 1, 1) + timedelta(days[asset, event]),
            "PM02" if lives[asset, event] < 365 else "PM03",
            round(float(costs[asset, event]), 2),
            f"class {asset % CLASSES}",
        )
        for asset, event in np.ndindex(lives.shape)
    ]
    return sorted(rows, key=lambda row: row[1])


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


def seconds_for(client, content, count):
    def upload():
        return client.post("/v1/fits/work-orders/upload", data=FORM, files={"file": content})

    seconds, reply = best_time(upload, repeats=3 if count == SIZES[0] else 1)
    assert reply.status_code == 200, reply.text
    assert reply.json()["file"]["rows_read"] == count
    assert all(abs(fit["lifetime"]["shape"] - 2.5) < 0.2 for fit in reply.json()["classes"])
    return seconds


def main():
    histories = [orders(count) for count in SIZES]
    table = []
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), "--no-worker") as client:
        for name, save in (("CSV", as_plain_csv), ("SAP list", as_sap_list), ("XLSX", as_workbook)):
            small, large = (seconds_for(client, save(rows), len(rows)) for rows in histories)
            table.append((name, small, large, large / small, f"at most {TARGET_RATIO}"))
    header = ("File", *(f"{count:,} orders (s)" for count in SIZES), "Ratio", "Target")
    print_table("Uploaded work orders, read and fitted", header, table)


if __name__ == "__main__":
    main()
