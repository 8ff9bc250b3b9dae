"""How to read an uploaded file, and how it was read."""

from typing import Literal

from pydantic import Field

from app.schemas.base import Model, Request, extra
from app.schemas.fits import (
    DegradationFitAnswer,
    LifetimeFitAnswer,
    RepairsFitAnswer,
    WorkOrdersFitAnswer,
)
from app.schemas.jobs import Job
from app.schemas.spare_stock import SpareStockAnswer

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
Separator = Literal["comma", "semicolon", "tab", "pipe", "space"]

MAX_ROWS_LISTED = 100


class ReadingOptions(Request):
    """Needed only where the file leaves something open. The refusal then names the field."""

    encoding: str | None = Field(
        None, description="A text file's encoding, such as utf-8, utf-16, cp1252 or cp932."
    )
    separator: Separator | None = Field(None, description="What separates a text file's cells.")
    sheet: str | None = Field(None, description="The name of the workbook's sheet to read.")
    date_order: DateOrder | None = Field(
        None, description="How to read 03/04/2026: dmy for 3 April, mdy for 4 March."
    )
    decimal_mark: DecimalMark | None = Field(
        None, description="point for 1,234.5 and comma for 1.234,5."
    )


class CodeMeaning(Model):
    code: str = Field(description="A word or number found in the column.")
    meaning: str = Field(description="What it was taken to mean.")


class ColumnUsed(Model):
    field: str = Field(description="The field that the column served.")
    column: str = Field(description="The column's heading.")
    unit: str | None = extra("The unit that its heading or its cells state.")
    codes: list[CodeMeaning] | None = extra("For a column of events or statuses: how it was read.")


class RowsLeftOut(Model):
    reason: str = Field(description="A stable name for the reason.")
    message: str = Field(description="The reason, in plain words.")
    count: int = Field(description="The number of rows.")
    rows: list[int] = Field(description=f"Their numbers in the file; the first {MAX_ROWS_LISTED}.")


class FileReading(Model):
    """How the file was read. Every row that is not empty is the header, read, or left out."""

    format: Literal["csv", "tsv", "sap_list", "xlsx"] = Field(description="The kind of file.")
    encoding: str | None = Field(description="The encoding; null for a workbook.")
    separator: Separator | None = Field(description="The separator; null for a workbook.")
    sheet: str | None = Field(description="The sheet; null for a text file.")
    header_row: int = Field(description="The number of the row that holds the headings.")
    columns: list[ColumnUsed] = Field(description="Which column served each field.")
    unused_columns: list[str] = Field(description="The headings of all other columns.")
    date_order: DateOrder | None = Field(description="The order of dates; null without dates.")
    decimal_mark: DecimalMark | None = Field(
        description="The decimal mark; null if no number depends on it."
    )
    rows_read: int = Field(description="The number of rows that went into the request.")
    rows_left_out: list[RowsLeftOut] = Field(description="The other rows, by reason.")


class _FromFile(Model):
    file: FileReading = Field(description="How the file was read.")


class LifetimeFitUploadAnswer(_FromFile, LifetimeFitAnswer):
    """The lifetime fit, and how the file was read."""


class RepairsFitUploadAnswer(_FromFile, RepairsFitAnswer):
    """The fit of repairable assets, and how the file was read."""


class DegradationFitUploadAnswer(_FromFile, DegradationFitAnswer):
    """The fit of wear, and how the file was read."""


class WorkOrdersFitUploadAnswer(_FromFile, WorkOrdersFitAnswer):
    """The fits of the work orders, and how the file was read."""


class SpareStockUploadAnswer(_FromFile, SpareStockAnswer):
    """The stock, and how the file was read."""


class UploadedJob(_FromFile, Job):
    """The job, and how the file was read."""
