"""The services as all-day calendar events (RFC 5545).

icalendar escapes and folds each asset's text once. Its event objects would do that again for
every service, which is too slow for a large fleet.
"""

import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta

from icalendar import vText
from icalendar.parser import Contentline

from app.reports.schedule.revision import Revision
from app.reports.schedule.services import Service
from app.reports.text import number, visible

# Changing this would duplicate every event in the calendars that users have already imported.
_UID_NAMESPACE = uuid.UUID("8f0c6d0e-52b7-4c59-9a43-6f1d2b7e5a10")

_OPENING = (
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    "PRODID:-//Millwright//Maintenance plan//EN",
    "X-WR-CALNAME:Maintenance plan",
)
# A calendar must hold a component, and a time zone is one that shows nothing.
_PLACEHOLDER = (
    "BEGIN:VTIMEZONE",
    "TZID:Etc/UTC",
    "BEGIN:STANDARD",
    "DTSTART:19700101T000000",
    "TZOFFSETFROM:+0000",
    "TZOFFSETTO:+0000",
    "END:STANDARD",
    "END:VTIMEZONE",
)


def _text_line(name: str, text: str) -> str:
    # Left to itself, icalendar takes the backslash and N of PLANT\NORTH for a line break.
    escaped = b"\\\\".join(vText(part).to_ical() for part in text.split("\\"))
    line = f"{name}:{escaped.decode()}"
    folded: bytes = Contentline(line).to_ical()  # type: ignore[no-untyped-call]
    return folded.decode()


def _about(service: Service) -> tuple[str, str]:
    facts = {
        "Asset": service.description,
        "Location": service.location,
        "Cost": number(service.preventive_cost, 12),
        "Work, in hours": service.work,
        "Crew": None if service.work else service.crew,
        "Hours": number(service.work_hours) if service.work_hours and not service.work else None,
        "Group": service.group,
        "Part": service.part_number,
    }
    lines = (f"{name}: {visible(value)}" for name, value in facts.items() if value)
    summary = _text_line("SUMMARY", f"Service {visible(service.asset_id)}")
    return summary, _text_line("DESCRIPTION", "\n".join(lines))


def _digits(day: date) -> str:
    return day.isoformat().replace("-", "")


def _events(services: Sequence[Service], stamp: str, sequence: int) -> Iterator[str]:
    one_of_each = {service.asset_id: service for service in services}
    about = {name: _about(service) for name, service in one_of_each.items()}
    for service in services:
        yield "BEGIN:VEVENT"
        yield f"UID:{uuid.uuid5(_UID_NAMESPACE, f'{service.date} {service.asset_id}')}"
        yield f"DTSTAMP:{stamp}"
        yield f"SEQUENCE:{sequence}"
        yield f"DTSTART;VALUE=DATE:{_digits(service.date)}"
        yield f"DTEND;VALUE=DATE:{_digits((service.end_date or service.date) + timedelta(days=1))}"
        yield from about[service.asset_id]
        yield "TRANSP:TRANSPARENT"  # the planner is not busy all day
        yield "END:VEVENT"


def write_calendar(
    services: Sequence[Service], start_date: date, revision: Revision | None = None
) -> bytes:
    """Events are stamped with the plan's making, not with now: each download is the same file."""
    stamp, sequence = f"{_digits(start_date)}T000000Z", 0
    if revision is not None:
        stamp = f"{datetime.fromtimestamp(revision.made_at, UTC):%Y%m%dT%H%M%SZ}"
        sequence = revision.sequence
    body = _events(services, stamp, sequence) if services else _PLACEHOLDER
    return "\r\n".join((*_OPENING, *body, "END:VCALENDAR", "")).encode()
