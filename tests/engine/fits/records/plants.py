"""Small records, written out by day."""

from datetime import date, timedelta

from app.engine.fits.records.logs import Entry
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.fits.history import records_of
from app.schemas.limits import Limits

FIRST = date(2020, 1, 6)


def on(day):
    return str(FIRST + timedelta(int(day)))


def ordinal(day):
    return FIRST.toordinal() + day


def orders(name, failures=(), services=(), **fields):
    events = [(day, "F") for day in failures] + [(day, "S") for day in services]
    return [{"asset_id": name, "date": on(day), "type": kind, **fields} for day, kind in events]


def history(*logs, days=1000, **fields):
    return {
        "orders": [order for log in logs for order in log],
        "failure_codes": ["F"],
        "preventive_codes": ["S"],
        "records_from": on(0),
        "as_of": on(days),
        "default_preventive_cost": 100,
        "default_failure_cost": 900,
        **fields,
    }


def read(*logs, register=(), **fields):
    """The records, and their warnings by code."""
    request = WorkOrdersFitRequest.model_validate(history(*logs, **fields))
    records, notices = records_of(request, Limits(), register)
    return records, {notice.code: notice.message for notice in notices}


def new(name, day=0, **fields):
    return Entry(name, installed=ordinal(day), **fields)
