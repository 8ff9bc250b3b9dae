"""How to read an uploaded file, and how it was read."""

from typing import Literal

from pydantic import Field

from app.schemas.base import Id, Model, Request, extra
from app.schemas.fits import (
    DegradationFitAnswer,
    LifetimeFitAnswer,
    RepairsFitAnswer,
    WorkOrdersFitAnswer,
)
from app.schemas.jobs import Job
from app.schemas.remaining_lives import RemainingLivesAnswer
from app.schemas.reorder import ReorderAnswer
from app.schemas.schedule import EvaluationResult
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
    sheet: str | None = Field(
        None,
        description="The workbook's sheet to read, or the archive's file. Several, "
        "comma-separated, are read as one table; * is all that hold such a table.",
    )
    date_order: DateOrder | None = Field(
        None, description="How to read 03/04/2026: dmy for 3 April, mdy for 4 March."
    )
    decimal_mark: DecimalMark | None = Field(
        None, description="point for 1,234.5 and comma for 1.234,5."
    )
    header_row: int | None = Field(
        None, ge=0, le=100_000, description="The number of the row with the headings; 0 for none."
    )
    skip_rows: list[Id] = Field(
        default_factory=list,
        max_length=100_000,
        description="Rows that are no data, by number: 7, or 2024!7 in a sheet called 2024.",
    )
    keep_rows: list[Id] = Field(
        default_factory=list,
        max_length=100_000,
        description="Rows that are data although they look like a total or a title, by number.",
    )
    ignore_columns: list[Id] = Field(
        default_factory=list,
        max_length=2000,
        description="The headings of columns that are neither used nor asked about.",
    )
    fill_down: Literal["yes", "no"] | None = Field(
        None, description="Whether an empty id means the id above it."
    )


class Choice(Model):
    value: str = Field(description="What to send in the form field.")
    label: str | None = extra("What it means, or a sample of the column.")
    count: int | None = extra("The number of rows that have it.")


class Question(Model):
    """One entry of `questions`, in the 422 of an upload."""

    field: str = Field(description="The form field that settles it; a file's, if it must change.")
    message: str = Field(description="What is open, in plain words.")
    cause: str = Field(description="The message without its advice about form fields, for people.")
    choices: list[Choice] = Field(default_factory=list, description="The values to choose from.")
    sort_into: list[str] | None = extra("Each choice goes into one of these list fields, or none.")
    file: str | None = extra("Which file, where the upload has several.")
    sheet: str | None = extra("The sheet.")
    row: int | None = extra("The row's number.")
    column: str | None = extra("The column's heading.")
    cell: str | None = extra("The cell as a spreadsheet names it, such as D7.")
    value: str | None = extra("What the cell holds.")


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
    sheet: str | None = extra("Their sheet, where several were read.")


class FileReading(Model):
    """How the file was read. Every row that is not empty is the header, read, or left out."""

    name: str | None = extra("Its form field and its name, in an upload with orders_file.")
    format: Literal["csv", "tsv", "sap_list", "xlsx", "xls", "ods", "html", "xml", "none"] = Field(
        description="The kind of file; none where no file was needed, or it has no rows."
    )
    archive: Literal["zip", "gzip"] | None = extra("What it was packed in.")
    encoding: str | None = Field(description="The encoding; null for a workbook.")
    separator: Separator | None = Field(description="The separator; null for a workbook.")
    sheet: str | None = Field(description="The sheet; null for a text file.")
    sheets: list[str] | None = extra("All the sheets, where several were read as one table.")
    header_row: int = Field(description="The number of the row with the headings; 0 for none.")
    columns: list[ColumnUsed] = Field(description="Which column served each field.")
    unused_columns: list[str] = Field(description="The headings of all other columns.")
    date_order: DateOrder | None = Field(description="The order of dates; null without dates.")
    decimal_mark: DecimalMark | None = Field(
        description="The decimal mark; null if no number depends on it."
    )
    rows_read: int = Field(description="The number of rows that went into the request.")
    rows_left_out: list[RowsLeftOut] = Field(description="The other rows, by reason.")


NO_FILE = FileReading(
    format="none",
    encoding=None,
    separator=None,
    sheet=None,
    header_row=0,
    columns=[],
    unused_columns=[],
    date_order=None,
    decimal_mark=None,
    rows_read=0,
    rows_left_out=[],
)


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


class RemainingLivesUploadAnswer(_FromFile, RemainingLivesAnswer):
    """The remaining lives, and how the file was read."""


class ReorderUploadAnswer(_FromFile, ReorderAnswer):
    """The policies, and how the files were read."""

    parts_file: FileReading | None = extra("How the parts list was read.")
    period_days: float = Field(description="The length of a period, in days.")
    periods: int = Field(description="The number of whole periods on record.")


class EvaluationUploadAnswer(_FromFile, EvaluationResult):
    """The plan, judged, and how the file was read."""


class UploadedJob(_FromFile, Job):
    """The job, and how the file was read: the register, or without one the first of the orders."""

    orders_files: list[FileReading] | None = extra("How each orders_file was read.")
