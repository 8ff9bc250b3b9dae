"""One history, saved in random mixes of forms: the clean rows or a question, never other rows."""

import csv
import gzip
import io
import random
from datetime import date, timedelta
from itertools import groupby

from babel.dates import format_date

from app.engine.errors import InvalidInput
from app.tables.kinds.orders import ORDERS
from tests.tables import files

# Written here, and not taken from the reader's own lists. It knows no Polish.
WORDS = {
    "en": "Equipment|Actual finish|Order type|Cost|Status|Planned date|Done|Cancelled|Total",
    "de": "Anlage|Istende|Auftragsart|Kosten|Auftragsstatus|Solltermin|Erledigt|Storniert|Summe",
    "es": "Equipo|Fecha real|Tipo|Costo|Estado|Fecha prevista|Cerrada|Anulada|Total",
    "it": "Macchina|Data|Tipo|Costo|Fase|Data pianificata|Chiuso|Annullato|Totale",
    "pt": "Equipamento|Data real|Tipo|Custo|Situação|Data prevista|Concluída|Cancelada|Soma",
    "zh": "设备|完成日期|类型|费用|状态|计划日期|已完成|已取消|合计",
    "pl": "Asset|Date|Type|Cost|Status|Termin|Gotowe|Anulowane|Razem",
}
BOOKS = (files.workbook, files.old_workbook, files.open_document, files.xml_workbook)


def history(rng):
    return [
        (f"P-{asset}", date(2021, 1, 1) + timedelta(day), rng.choice(("PM", "CM")), cents / 100)
        for asset in range(1, rng.randint(3, 5))
        for day in sorted(rng.sample(range(1090), rng.randint(2, 5)))
        for cents in [rng.randrange(5000, 900_000, rng.choice((1, 100, 10_000)))]
    ]


class Mix:
    def __init__(self, rng):
        self.rng, self.language = rng, rng.choice(list(WORDS))
        *self.headings, self.done, self.cancelled, self.total = WORDS[self.language].split("|")
        self.order = rng.sample(range(6), 6) if rng.random() < 0.3 else list(range(6))
        self.order = [at for at in self.order if at < 4 or rng.random() < 0.5]
        self.is_typed = rng.random() < 0.5
        self.dates = rng.choice(
            ("yyyy-MM-dd", "dd.MM.yyyy", "M/d/yy", "d MMM y", "yy.MM.dd", "long")
        )
        self.marks = rng.choice((",.", ".,", " ,"))
        self.repeat = rng.choice((None, None, "", "〃"))
        self.subtotal = rng.choice((None, None, "{}", "{} " + self.total, self.total, ""))
        self.has_titles = rng.random() < 0.25

    def cell(self, value):
        if self.is_typed or isinstance(value, str):
            return value
        if isinstance(value, date):
            return format_date(value, self.dates, self.language)
        return f"{value:,.2f}".removesuffix(".00").translate(str.maketrans(",.", self.marks))

    def sheet(self, orders):
        rows = [self.headings]
        for asset, group in groupby(orders, lambda order: order[0]):
            group = list(group)
            rows += [["North hall", *[""] * 5]] * self.has_titles
            for index, (_, day, *rest) in enumerate(group):
                name = self.repeat if index and self.repeat is not None else asset
                rows.append([name, day, *rest, self.done, day - timedelta(9)])
            if 4 in self.order and self.rng.random() < 0.5:
                name = asset if self.repeat is None else self.repeat
                rows.append([name, day + timedelta(1), "PM", 0.0, self.cancelled, day])
            if self.subtotal is not None:
                cost = round(sum(order[3] for order in group), 2)
                rows.append([self.subtotal.format(asset), "", "", cost, "", ""])
        above = [["Plant 7"], []] * (self.rng.random() < 0.3)
        return above + [[self.cell(row[at]) for at in self.order] for row in rows]

    def text(self, rows):
        text = io.StringIO()
        csv.writer(text, delimiter=self.rng.choice(",;\t")).writerows(rows)
        return text.getvalue().encode(self.rng.choice(("utf-8", "utf-8-sig", "utf-16")))

    def save(self, orders):
        years = sorted({order[1].year for order in orders})
        sheets = {"Data": self.sheet(orders)}
        if self.rng.random() < 0.3:
            sheets = {str(y): self.sheet([o for o in orders if o[1].year == y]) for y in years}
        if self.is_typed:
            return self.rng.choice(BOOKS)(**sheets)
        if self.rng.random() < 0.2:
            return files.web_page(**sheets)
        texts = {f"{name}.csv": self.text(rows) for name, rows in sheets.items()}
        if len(texts) > 1:
            return files.zipped(**texts)
        return self.rng.choice((bytes, gzip.compress))(*texts.values())


def outcome(seed):
    rng = random.Random(seed)
    orders = history(rng)
    try:
        records, _ = files.read(ORDERS, Mix(rng).save(orders), failure_codes=["CM"])
    except InvalidInput as question:
        return question.path[0]
    fields = ("asset_id", "date", "type", "cost")
    assert sorted(tuple(map(record.get, fields)) for record in records) == sorted(orders), seed
    return "read"


def test_any_mix_gives_the_clean_rows_or_a_question():
    outcomes = [outcome(seed) for seed in range(200)]
    assert outcomes.count("read") > 100
