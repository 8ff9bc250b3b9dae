"""A schedule as a report or an export."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from app.reports.schedule.revision import Revision
from app.reports.schedule.services import headings, selected, services_of
from app.schemas.base import AnswerWarning
from app.schemas.schedule import ScheduleRequest, ScheduleResult
from app.schemas.schedule.selection import Selection
from app.store.records import Mark

Format = Literal["csv", "xlsx", "ics", "html"]

MEDIA_TYPES: dict[Format, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "ics": "text/calendar; charset=utf-8",
    "html": "text/html; charset=utf-8",
}


@dataclass(frozen=True, slots=True)
class Document:
    content: bytes
    media_type: str
    filename: str


def render(
    format: Format,
    job_id: str,
    request: ScheduleRequest,
    result: ScheduleResult,
    revision: Revision | None = None,
    marks: Sequence[Mark] = (),
    wanted: Selection | None = None,
) -> Document:
    """Each format imports only the library that it needs."""
    services = [] if format == "html" else services_of(request, result, marks)
    names = headings(services)  # of the whole plan, so that all its parts have the same columns
    if wanted:
        services = selected(services, wanted, request, result)
    match format:
        case "csv":
            from app.reports.delimited import csv_of

            content = csv_of(names, services)
        case "xlsx":
            from app.reports.workbook import workbook_of

            content = workbook_of(names, {"Services": services})
        case "ics":
            from app.reports.schedule.ical import write_calendar

            content = write_calendar(services, request.start_date, revision)
        case "html":
            from app.reports.schedule.page import write_page

            content = write_page(job_id, request, _noting_moves(result, marks))
    filename = f"plan-{request.start_date}-{job_id[-8:]}.{format}"
    return Document(content, MEDIA_TYPES[format], filename)


def _noting_moves(result: ScheduleResult, marks: Sequence[Mark]) -> ScheduleResult:
    if not (count := sum(mark.date != mark.planned_date for mark in marks)):
        return result
    message = (
        f"The planner has since moved {count:,} of the services. This report shows the dates and "
        "costs of the plan as it was made."
    )
    warnings = [AnswerWarning(code="services_moved", message=message), *result.warnings]
    return result.model_copy(update={"warnings": warnings})
