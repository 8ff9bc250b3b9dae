"""The files of a schedule's upload, of which `file` may be a workbook with rules and orders too."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.schemas.limits import Limits
from app.schemas.schedule.based_on import EarlierJob
from app.schemas.schedule.preview import ColumnField, PreviewedFile
from app.tables.kinds.kind import Fields
from app.tables.plant import PlantUpload, Sent, read_plant
from app.tables.plant_form import NEEDED_ALONE, OF_ORDERS, OF_REGISTER
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.upload import FaultyUpload, all_faults
from app.tables.workbook.rules import SheetRules, read_rules
from app.tables.workbook.sheets import find_sheets


def read_files(
    register: Sent | None,
    exports: Sequence[Sent],
    form: Fields,
    limits: Limits,
    earlier: EarlierJob | None = None,
    usual: Fields | None = None,
) -> tuple[PlantUpload, dict[str, Any]]:
    """Also gives the fields that came from sheets. `usual` ones serve if nothing else does."""
    rules = SheetRules()
    with all_faults():
        found = register and find_sheets(register.content, form, limits)
    if register and found:
        if form.get("rule_sheets") != "skip":
            rules = read_rules(found, form, limits)
        if found.orders:
            exports = [*exports, register._replace(sheet=found.orders)]
        register = register._replace(passed_over=found.passed_over) if found.others else None
        if not (register or exports or earlier):
            message = "The workbook has rules, but no assets. Add them, or an export of orders."
            raise FaultyUpload([refusal(message)])
    fields = {**(usual or {}), **rules.fields, **form}
    if not earlier and (missing := [name for name in NEEDED_ALONE if name not in fields]):
        raise FaultyUpload([refusal("This field is required.", name) for name in missing])
    upload = read_plant(register, exports, fields, limits, earlier, [rules.traced])
    return replace(upload, remarks=[*rules.notices, *upload.remarks]), rules.fields


def previewed_files(upload: PlantUpload) -> list[PreviewedFile]:
    return [_previewed(table, table is not upload.register) for table in upload.tables]


def _previewed(table: Table, is_orders: bool) -> PreviewedFile:
    names = OF_ORDERS if is_orders else {name: name for name in OF_REGISTER}
    fields = [
        ColumnField(
            field=names[want.option], columns=[c.heading for c in table.columns.get(want.field, ())]
        )
        for want in table.wanted
        if want.option in names and not want.listed_in
    ]
    return PreviewedFile(
        name=table.file_name, is_orders=is_orders, reading=table.reading(), column_fields=fields
    )
