"""How a job's files were laid out, kept so that next month's raise no question twice."""

from typing import Any

from pydantic import Field

from app.schemas.base import Model, extra


class FileLayout(Model):
    headings: list[str] = Field(description="The headings of the files, sorted.")
    answers: dict[str, Any] = Field(
        description="The form fields that said how to read them. Send them again with files "
        "that have the same headings."
    )
    codes: list[str] | None = extra("Of orders: every order type that the job's history has.")


class FileLayouts(Model):
    orders: FileLayout | None = extra("Of the last orders_file that was sent.")
    assets: FileLayout | None = extra("Of the last register that was sent.")
