"""A table of goods movements, of which the issues and returns count."""

from app.tables.column import Wanted
from app.tables.kinds.codes import meanings
from app.tables.kinds.ids import repeated_ids
from app.tables.kinds.kind import DATE_PARTS, Fields, Kind, Record, records_of
from app.tables.refusals import choices
from app.tables.table import Table
from app.tables.words import headings, vocabulary

PART_HEADINGS = tuple(map(headings, ("stock.number", "stock.part")))
_CODE_LISTS = {"issue_codes": "issue", "return_codes": "return", "other_codes": "other"}
_NEGATIVES = {
    "returns": "Positive rows are issues, and negative ones returns",
    "issues": "Negative rows are issues; positive ones are receipts, and left out",
}


def _signs(table: Table, fields: Fields) -> list[int]:
    """1 for an issue, -1 for a return and 0 for any other movement."""
    if "movement" in table:
        kinds = meanings(table["movement"], vocabulary("movement"), fields, _CODE_LISTS)
        table.leave_out("no_issue", (kind == "other" for kind in kinds))
        kinds = [kind for kind in kinds if kind != "other"]
        signs = [1 if kind == "issue" else -1 for kind in kinds]
        amounts = zip(_quantities(table), signs, strict=True)
        if len({amount > 0 for amount, sign in amounts if amount and sign > 0}) < 2:
            return signs
        # Some issues are reversed by their sign alone.
        return [min(pair) for pair in zip(signs, _by_sign(table, fields, -1), strict=True)]
    signs = _by_sign(table, fields, 0)
    table.leave_out("no_issue", (not sign for sign in signs))
    return list(filter(None, signs))


def _quantities(table: Table) -> list[float]:
    if "quantity" not in table:
        return [1.0] * len(table.rows)
    return [amount or 0.0 for amount in table.numbers("quantity")]


def _by_sign(table: Table, fields: Fields, against_negative_issues: int) -> list[int]:
    amounts = _quantities(table)
    negative = [index for index, amount in enumerate(amounts) if amount < 0]
    meaning = fields.get("negative_quantities")
    if meaning is None and negative and max(amounts) > 0:
        message = "some quantities are negative and some positive. Say what the negative ones are."
        options = {"choices": choices(_NEGATIVES)}
        raise table["quantity"].refusal_at(negative[0], message, "negative_quantities", **options)
    if meaning == "returns":
        return [-1 if amount < 0 else 1 for amount in amounts]
    return [against_negative_issues if negative and amount > 0 else 1 for amount in amounts]


def _records(table: Table, fields: Fields) -> list[Record]:
    def quantities() -> list[float]:
        signs = _signs(table, fields)
        return [sign * abs(amount) for sign, amount in zip(signs, _quantities(table), strict=True)]

    return records_of(
        **table.gather(
            quantity=quantities,
            part=lambda: repeated_ids(table, "part"),
            date=lambda: table.dates("date"),
        )
    )


GOODS_ISSUES = Kind(
    target="parts",
    wanted=(
        Wanted("part", "text", PART_HEADINGS, True, description="the part", ties_rows=True),
        Wanted("date", "date", (headings("stock.date"),), True, description="the day of the issue"),
        Wanted(
            "quantity",
            "number",
            (headings("stock.quantity"),),
            required=True,
            description="the pieces",
            if_none="each row is one piece",
        ),
        Wanted("movement", "text", (headings("stock.movement"),), description="the movement type"),
        *DATE_PARTS,
    ),
    records=_records,
    file_description="A row for each goods issue: the part, the date and the quantity.",
    code_lists={
        "issue_codes": "The movement types that are issues, beyond the usual ones.",
        "return_codes": "The movement types that take an issue back.",
        "other_codes": "The movement types to leave out, such as receipts and transfers.",
    },
)
