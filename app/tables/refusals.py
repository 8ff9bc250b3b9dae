"""Why a file cannot be read. Each refusal points to the form field that would settle it."""

from typing import Any

from app.engine.errors import InvalidInput


def refusal(message: str, field: str = "file", **details: Any) -> InvalidInput:
    return InvalidInput(message, field, details=details)


def row_refusal(
    row: int, column: str | None, message: str, field: str = "file", **details: Any
) -> InvalidInput:
    if column is None:
        return refusal(f"Row {row}: {message}", field, row=row, **details)
    return refusal(
        f"Row {row}, column '{column}': {message}", field, row=row, column=column, **details
    )
