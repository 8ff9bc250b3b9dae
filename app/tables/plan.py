"""An evaluation's request from an exported plan, and the job that it came from."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from pydantic import Field

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.schemas.base import Id, IsoDate
from app.schemas.limits import Limits
from app.schemas.schedule import EvaluationRequest
from app.schemas.schedule.based_on import EarlierJob, Sequel, evaluation_after
from app.schemas.schedule.based_on.periods import last_day
from app.schemas.schedule.request import PlannedDates
from app.schemas.schedule.selection import Selection
from app.schemas.uploads import NO_FILE, FileReading
from app.tables.forms import UploadForm, file_field, form_of, request_fields, table_fields
from app.tables.kinds.kind import Fields
from app.tables.kinds.services import SERVICES
from app.tables.reader import NoRows
from app.tables.table import Table
from app.tables.tracing import under_names
from app.tables.upload import FaultyUpload, all_faults, read_records

Service = tuple[str, date]

# The job has the rest, and /v1/schedule-evaluations can change it.
_OWN_FIELDS = ("seed", "simulations", "confidence")
_MOST_WORDS = 1000
_FILTERS = {"crew": Id, "from_date": IsoDate, "to_date": IsoDate}


class PlanUpload(NamedTuple):
    sequel: Sequel[EvaluationRequest]
    reading: FileReading
    notices: list[Notice]


def plan_form(name: str, file_type: Any) -> type[UploadForm]:
    of_request = request_fields(EvaluationRequest, SERVICES)
    part = "As in the export, if the file is only a part of the plan. The rest stays as it is."
    fields = {
        "based_on": (Id, Field(description="The id of the job whose plan was exported.")),
        **{field: (kind | None, Field(None, description=part)) for field, kind in _FILTERS.items()},
        **{field: of_request[field] for field in _OWN_FIELDS},
        **table_fields(EvaluationRequest, SERVICES),
    }
    files = {"plan_file": (file_type, Field(description=file_field(SERVICES)))}
    return form_of(name, files, fields, {})


def read_plan(content: bytes, form: Fields, earlier: EarlierJob, limits: Limits) -> PlanUpload:
    sent = {name: form[name] for name in ("based_on", *_OWN_FIELDS) if name in form}
    sequel = evaluation_after(earlier, sent | {"plan": []}, limits)
    request, part = sequel.request, Selection(*map(form.get, _FILTERS))
    assets = earlier.planned_assets.values()
    known = dict.fromkeys(asset.id for asset in assets)
    served = known if part.crew is None else part.hours_by_asset(request, assets)
    planned = {(name, day) for name in known for day in sequel.dates.get(name, ())}
    exported = {(name, day) for name, day in planned if name in served and part.holds(day)}

    facts: dict[str, Any] = {"asset_ids": known, "days": (request.start_date, last_day(request))}
    # Excel saves in the local code page, and a form's lists are the words that help to tell it.
    facts["words"] = [name for name in known if not name.isascii()][:_MOST_WORDS]
    try:
        with all_faults():
            listed, table = _read(content, {**form, **facts}, exported, limits)
    except FaultyUpload as error:
        raise FaultyUpload([under_names(f, {"file": "plan_file"}) for f in error.faults]) from None
    dates: dict[str, list[date]] = {name: [] for name in known}
    for name, day in sorted(planned - exported | listed):
        dates[name].append(day)
    request.plan = [PlannedDates(asset_id=name, dates=days) for name, days in dates.items()]
    notices = [
        *(table.notices() if table else ()),
        *_dropped(exported, listed - planned | listed & exported),
    ]
    return PlanUpload(sequel, table.reading() if table else NO_FILE, notices)


def _read(
    content: bytes, form: Fields, exported: set[Service], limits: Limits
) -> tuple[set[Service], Table | None]:
    """Where 03/04 may be either date, the order holds under which most rows are unedited."""

    def read(**more: str) -> tuple[set[Service], Table]:
        rows, table = read_records(content, {**form, **more}, SERVICES, limits)
        return {(row["asset_id"], row["date"]) for row in rows}, table

    try:
        return read()
    except NoRows:
        return set(), None
    except InvalidInput as fault:
        fitting = []
        for order in fault.details.get("date_orders", ()):
            with suppress(InvalidInput):
                services, table = read(date_order=order)
                fitting += [(services, table)] * (2 * len(services & exported) > len(services))
        if len(fitting) != 1:
            raise
    message = "Day and month were read in the order that matches the job's own dates."
    fitting[0][1].warn("date_order_assumed", f"{message} `date_order` sets another.")
    return fitting[0]


def _dropped(exported: Collection[Service], listed: Collection[Service]) -> list[Notice]:
    lacking: dict[str, int] = defaultdict(int)
    for services, sign in ((exported, 1), (listed, -1)):
        for name, _ in services:
            lacking[name] += sign
    names = sorted(name for name, count in lacking.items() if count > 0)
    text = (
        f"The file lacks {sum(map(lacking.__getitem__, names)):,} of the plan's {len(exported):,} "
        "services, which count as dropped. If it holds only one crew or some weeks, give the "
        "export's `crew`, `from_date` and `to_date`. They are those of"
    )
    return notice_about("services_dropped", text, names)
