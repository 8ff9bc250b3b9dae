"""An ERP's export of work orders."""

import re
from collections import Counter

from app.tables.cells import code_of, key_of, keys_of, listed, text_of
from app.tables.column import Together, Wanted
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    EMPTY_CODE,
    ERP_ASSET_HEADINGS,
    Fields,
    Kind,
    Record,
    records_of,
    repeated_ids,
    respelled,
)
from app.tables.kinds.order_dates import DATE, dates_of_orders
from app.tables.kinds.statuses import STATUS, leave_out_orders_not_done
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.units import CURRENCIES, split_heading, unit_named

_COST_WORD = re.compile(r"cost|kosten|cout|費|原価")
_OTHER_COST = re.compile(r"cent(?:er|re)|stelle|plan|est(?:im|lab|mat|serv|tool)|budget|予定|計画")
_LOCATIONS = (
    "functional loc, functional location, tplnr, location, technischer platz, techn platz, 機能場所"
)
_COST_PARTS = (
    "actlabcost, actmatcost, actservcost, acttoolcost, actual labor cost, actual material cost, "
    "actual service cost, actual tool cost, labor cost, labour cost, material cost, parts cost, "
    "lohnkosten, materialkosten, 労務費, 材料費, 部品費"
)
_WANTED = (
    Wanted("asset_id", "text", (*ASSET_HEADINGS, _LOCATIONS, "unit"), required=True, stem="asset"),
    DATE,
    Wanted(
        "type",
        "text",
        (
            "order type, auart, worktype, maintenance type, work order type, wo type, pm type, "
            "type d'intervention, type de maintenance, type d'ordre, "
            "auftragsart, 指図タイプ, 作業区分, 保全区分, 作業種別",
            "notifictn type, notification type, qmart, meldungsart",
            "kind, code, event, art, typ, 区分, 種別, 種類",
            "breakdown",
        ),
        required=True,
    ),
    Wanted(
        "cost",
        "number",
        (
            "total act costs, total actual costs, total actual cost, acttotalcost, actual cost, "
            "total act, actual total cost, gksti, coût réel, coûts réels, "
            "actual costs, istkosten, gesamtistkosten, summe istkosten, 実績原価, 実績費用",
            "costs, total cost, total costs, kosten, gesamtkosten, 費用, 合計費用, コスト, "
            "coût, coûts, coût total, order cost, work order cost, wo cost",
            Together(_COST_PARTS),
            "repair cost, maintenance cost, amount, betrag, montant, 金額",
        ),
    ),
    Wanted(
        "asset_class",
        "text",
        (
            "class, asset type, equipment class, equipment type, object type, equipment category, "
            "klasse, objektart, anlagentyp, classe, type d'équipement, 設備分類, 設備種別, 機種",
        ),
    ),
    STATUS,
    Wanted(
        "currency",
        "text",
        ("crcy, currencycode, währung, waers, 通貨",),
        description="the currency of the cost, which must be the same in all rows",
    ),
)


def _doubt_unused_costs(table: Table) -> None:
    """Without a column of totals, a cost under an unusual heading would be missed."""
    used = {key_of(split_heading(column.heading)[0]) for column in table.columns.get("cost", ())}
    if "cost_column" in table.header.named or not used <= keys_of(_COST_PARTS):
        return
    if missed := [
        heading
        for heading in table.unused_headings
        if _COST_WORD.search(key_of(heading)) and not _OTHER_COST.search(key_of(heading))
    ]:
        advice = "To count it, list all the columns to add up in `cost_column`."
        table.warn("column_not_used", f"The costs do not include {listed(missed)}. {advice}")


def _costs(table: Table) -> list[float | None]:
    _doubt_unused_costs(table)
    if "cost" not in table:
        table.columns.pop("currency", None)
        return [None] * len(table.rows)
    parts = [table.numbers_in(column) for column in table.columns["cost"]]
    stated = [column.unit for column in table.columns["cost"] if column.unit in CURRENCIES.values()]
    named = {text.upper() for text in table.texts("currency") if text}
    currencies = set(filter(None, stated))
    for name in named:
        # Beside "$", USD is the same currency; beside CAD it is not.
        currencies.add(name if len(named) > 1 else (unit_named(name) or name))
    if len(currencies) > 1:
        message = f"The costs are in several currencies: {listed(sorted(currencies))}."
        raise refusal(f"{message} Convert them, or set `cost_column` to none.", "cost_column")
    if len(parts) == 1:
        return parts[0]
    known = ([cost for cost in costs if cost is not None] for costs in zip(*parts, strict=True))
    return [sum(costs) if costs else None for costs in known]


def _types(table: Table, fields: Fields) -> list[str | None]:
    types = table["type"].convert(lambda cell: text_of(cell) or EMPTY_CODE)
    given = [*fields.get("failure_codes", ()), *fields.get("preventive_codes", ())]
    # Codes that are not listed are counted, each under its commonest spelling.
    usual = {code_of(code): code for code, _ in reversed(Counter(types).most_common())}
    for code in given:
        usual.pop(code_of(code), None)
    return respelled(list(types), [*usual.values(), *given])


def _records(table: Table, fields: Fields) -> list[Record]:
    leave_out_orders_not_done(table, fields)
    if key_of(table["asset_id"].heading) in keys_of(ERP_ASSET_HEADINGS):
        # In an ERP it is ordinary to book work on a location only.
        names = table["asset_id"].texts()
        if not any(names):
            cause = f"The column '{table['asset_id'].heading}' is empty."
            raise table.missing("asset_column", cause)
        table.leave_out("no_asset", (not name for name in names))
    days = dates_of_orders(table)
    return records_of(
        asset_id=repeated_ids(table, "asset_id"),
        date=days,
        type=_types(table, fields),
        cost=_costs(table),
        asset_class=repeated_ids(table, "asset_class"),
    )


ORDERS = Kind(
    target="orders",
    wanted=_WANTED,
    records=_records,
    file_description="A row for each work order: its asset, date and type, and perhaps its cost "
    "and the asset's class.",
    code_lists={
        "done_statuses": "The statuses of orders that were carried out, if they are not usual "
        "ones. Orders with any other status are left out."
    },
)
