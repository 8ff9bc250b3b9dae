"""The services as all-day calendar events (RFC 5545)."""

import uuid
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vText

from app.reports.schedule.services import Service
from app.reports.text import number, visible

# Changing this would duplicate every event in the calendars that users have already imported.
_UID_NAMESPACE = uuid.UUID("8f0c6d0e-52b7-4c59-9a43-6f1d2b7e5a10")


class _Text(vText):
    """icalendar takes the backslash and N of `PLANT\\NORTH` for a line break."""

    def to_ical(self) -> bytes:
        return b"\\\\".join(vText(part).to_ical() for part in self.split("\\"))


def _event(service: Service, stamp: datetime) -> Event:
    event = Event()
    event.add("uid", str(uuid.uuid5(_UID_NAMESPACE, f"{service.date} {service.asset_id}")))
    event.add("dtstamp", stamp)
    event.add("dtstart", service.date)
    if service.date < date.max:
        event.add("dtend", service.date + timedelta(days=1))
    event.add("summary", _Text(f"Service {visible(service.asset_id)}"))
    facts = {
        "Cost": number(service.preventive_cost, 12),
        "Crew": service.crew,
        "Hours": number(service.work_hours) if service.work_hours else None,
        "Group": service.group,
        "Part": service.part_number,
    }
    lines = (f"{name}: {visible(value)}" for name, value in facts.items() if value)
    event.add("description", _Text("\n".join(lines)))
    event.add("transp", "TRANSPARENT")  # the planner is not busy all day
    return event


def _placeholder() -> Timezone:
    """A calendar must hold a component, and a time zone is one that shows nothing."""
    rule = TimezoneStandard()
    rule.add("dtstart", datetime(1970, 1, 1))
    rule.add("tzoffsetfrom", timedelta())
    rule.add("tzoffsetto", timedelta())
    zone = Timezone()
    zone.add("tzid", "Etc/UTC")
    zone.add_component(rule)
    return zone


def write_calendar(services: Iterable[Service], start_date: date) -> bytes:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Millwright//Maintenance plan//EN")
    calendar.add("x-wr-calname", "Maintenance plan")
    stamp = datetime.combine(start_date, time(), UTC)  # not now: each download is the same file
    for component in [_event(service, stamp) for service in services] or [_placeholder()]:
        calendar.add_component(component)
    return bytes(calendar.to_ical())
