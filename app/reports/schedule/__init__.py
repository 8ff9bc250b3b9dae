"""A schedule as a report or an export."""

from dataclasses import dataclass
from typing import Literal

from app.reports.schedule.revision import Revision
from app.reports.schedule.services import headings, services_of
from app.schemas.schedule import ScheduleRequest, ScheduleResult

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
) -> Document:
    """Each format imports only the library that it needs."""
    match format:
        case "csv":
            from app.reports.delimited import csv_of

            services = services_of(request, result)
            content = csv_of(headings(services), services)
        case "xlsx":
            from app.reports.workbook import workbook_of

            services = services_of(request, result)
            content = workbook_of(headings(services), {"Services": services})
        case "ics":
            from app.reports.schedule.ical import write_calendar

            content = write_calendar(services_of(request, result), request.start_date, revision)
        case "html":
            from app.reports.schedule.page import write_page

            content = write_page(job_id, request, result)
    filename = f"plan-{request.start_date}-{job_id[-8:]}.{format}"
    return Document(content, MEDIA_TYPES[format], filename)
