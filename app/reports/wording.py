"""Warnings name the API's fields, for those who call it. Here they get a planner's words."""

import re

from app.reports.text import number

_WORDS = {
    "added_orders": "added orders",
    "age_days": "age",
    "age_usage": "age in use",
    "as_of": "end of the records",
    "asset_class": "class",
    "asset_id": "asset id",
    "change_cost": "cost of a change",
    "class_costs": "class's costs",
    "class_defaults": "class's rules",
    "current_interval_days": "current interval",
    "default_failure_cost": "usual cost of a failure",
    "default_preventive_cost": "usual cost of a service",
    "duration_days": "job's length",
    "failure_cost": "failure cost",
    "failure_mode": "failure mode",
    "frozen_days": "frozen days",
    "horizon_days": "plan's length",
    "hours_per_day": "hours a day",
    "installed_on": "installation date",
    "last_maintained": "last service date",
    "last_planned_service": "last planned service",
    "max_interval_days": "statutory interval",
    "max_jobs_per_day": "limit on services a day",
    "min_interval_days": "shortest interval",
    "net_saving": "net saving",
    "part_number": "part number",
    "pinned_dates": "pinned dates",
    "preventive_cost": "service cost",
    "previous_plan": "previous plan",
    "records_from": "start of the records",
    "remaining_life": "remaining life",
    "retired_on": "retirement date",
    "service_level": "service level",
    "start_date": "start date",
    "time_limit_seconds": "search time",
    "upper_limit": "budget",
    "usage_per_day": "daily use",
    "work_hours": "work time",
    "working_weekdays": "working days",
}
# Only known names and those in backticks, since an asset's id may have underscores too.
_FIELD = re.compile(
    rf"(?P<start>^|[.] )?(?P<article>\b(?:[Nn]o|an?|its|the|or|and) )?"
    rf"(?:`(?P<option>[a-z_]+)`|(?<![\w'-])(?P<field>{'|'.join(_WORDS)})(?![\w'-]))"
)
_POWER_OF_TEN = re.compile(r"(?<![\w.-])\d(?:\.\d+)?e[+-]\d\d+\b")


def _in_words(found: re.Match[str]) -> str:
    name = found["field"] or found["option"]
    words = _WORDS.get(name) or f"setting “{name.replace('_', ' ')}”"
    start = found["start"]
    return f"{start or ''}{found['article'] or ('the ' if start is None else 'The ')}{words}"


def plain(message: str) -> str:
    return _POWER_OF_TEN.sub(lambda found: number(float(found[0])), _FIELD.sub(_in_words, message))
