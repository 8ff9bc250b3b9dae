"""Each route reads a table into the request of a JSON route, and answers as that route does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Generic

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile

from app.api.bodies import LARGE_BODY_BYTES
from app.api.dependencies import CallerDep, LimitsDep, PoolDep
from app.api.formats import CHART, ChartFormat, Format, respond
from app.api.job_lookup import JobsDep
from app.api.problems import Problem
from app.api.routes.schedule_jobs import SUBMIT_RESPONSES, IdempotencyKey, accepted, submit
from app.engine.errors import InvalidInput
from app.schemas import fits, uploads
from app.schemas.base import Answer, warnings_of
from app.schemas.jobs import prepare
from app.schemas.limits import Limits
from app.schemas.problem import refusal
from app.schemas.remaining_lives import RemainingLivesRequest, answer_remaining_lives
from app.schemas.spare_stock import SpareStockRequest, answer_spare_stock
from app.store.records import Submission
from app.tables.forms import UploadForm, form_model, is_blank
from app.tables.kinds.events import EVENTS
from app.tables.kinds.kind import Kind
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from app.tables.kinds.readings import READINGS
from app.tables.plant import Sent, read_plant
from app.tables.plant_form import plant_form
from app.tables.upload import Asked, FaultyUpload, Upload, read_upload

_MAX_EXPORTS = 120


async def require_one_file(request: Request) -> None:
    """Of several files, FastAPI would keep the last without a word."""
    files = (await request.form()).getlist("file")
    if len(files) != 1 or isinstance(files[0], str):
        message = "Send one file, as multipart/form-data. With curl: -F file=@table.csv."
        raise InvalidInput(message, "file")


async def _require_a_plants_files(request: Request) -> None:
    form = await request.form()
    orders = [part for part in form.getlist("orders_file") if not is_blank(part)]
    if any(isinstance(part, str) for part in orders) or len(orders) > _MAX_EXPORTS:
        message = f"Send up to {_MAX_EXPORTS} files. With curl: -F orders_file=@orders.csv."
        raise InvalidInput(message, "orders_file")
    if not orders or not all(map(is_blank, form.getlist("file"))):
        await require_one_file(request)


router = APIRouter(tags=["Uploads"], dependencies=[Depends(require_one_file)])
job_router = APIRouter(tags=["Uploads"], dependencies=[Depends(_require_a_plants_files)])

_MULTIPART = Form(media_type="multipart/form-data")


@dataclass(frozen=True)
class _Source(Generic[Asked]):
    """A request, and the kind of table that gives its list."""

    model: type[Asked]
    kind: Kind

    def form(self, other: Kind | None = None, **example: object) -> type[UploadForm]:
        name = self.model.__name__.removesuffix("Request") + "Upload"
        return form_model(name, self.model, self.kind, UploadFile, example, other)

    def read(self, content: bytes, fields: dict[str, Any], limits: Limits) -> Upload[Asked]:
        try:
            return read_upload(content, fields, self.model, self.kind, limits)
        except FaultyUpload as error:
            raise Problem.of(refusal(error.faults)) from None

    def answer(
        self,
        form: Any,
        decide: Callable[[Asked, Limits], Answer],
        reported: type[Answer],
        limits: Limits,
        format: Format,
    ) -> Response:
        upload = self.read(form.file.file.read(), form.sent(), limits)
        with upload.tracing_faults():
            answer = decide(upload.request, limits)
        if format != "svg":
            warnings = [*warnings_of(upload.table.notices()), *answer.warnings]
            fields: dict[str, Any] = dict(answer, warnings=warnings, file=upload.table.reading())
            answer = reported.model_construct(**fields)
        return respond(format, upload.request, answer)


_LIVES = _Source(fits.LifetimeFitRequest, LIVES)
_EVENTS = _Source(fits.RepairsFitRequest, EVENTS)
_READINGS = _Source(fits.DegradationFitRequest, READINGS)
_ORDERS = _Source(fits.WorkOrdersFitRequest, ORDERS)
_PARTS = _Source(SpareStockRequest, PARTS)
_WORN_PARTS = _Source(SpareStockRequest, READINGS)
_MONITORED = _Source(RemainingLivesRequest, READINGS)

# What /docs fills in suits the files in examples/.
_LivesForm = _LIVES.form()
_EventsForm = _EVENTS.form()
_ReadingsForm = _READINGS.form()
_OrdersForm = _ORDERS.form(failure_codes="BREAKDOWN", preventive_codes="OVERHAUL")
_PartsForm = _PARTS.form(READINGS, service_level=0.95)
_MonitoredForm = _MONITORED.form(limit=12, horizon=90)
_PlantForm = plant_form(
    "ScheduleUpload", UploadFile, {"start_date": "2027-01-04", "horizon_days": 365}
)


@router.post(
    "/v1/fits/lifetime/upload", response_model=uploads.LifetimeFitUploadAnswer, responses=CHART
)
def upload_lifetimes(
    form: Annotated[_LivesForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """Fit a lifetime to a table of failures and survivors. Try `examples/lifetimes.csv`."""
    reported = uploads.LifetimeFitUploadAnswer
    return _LIVES.answer(form, fits.answer_lifetime_fit, reported, limits, format)


@router.post(
    "/v1/fits/repairs/upload", response_model=uploads.RepairsFitUploadAnswer, responses=CHART
)
def upload_repairs(
    form: Annotated[_EventsForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """Fit repairable assets to a table of their events. Try `examples/repairs.csv`."""
    reported = uploads.RepairsFitUploadAnswer
    return _EVENTS.answer(form, fits.answer_repairs_fit, reported, limits, format)


@router.post(
    "/v1/fits/degradation/upload",
    response_model=uploads.DegradationFitUploadAnswer,
    responses=CHART,
)
def upload_wear_readings(
    form: Annotated[_ReadingsForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """Fit a wear process to a table of readings. Try `examples/wear.csv`."""
    reported = uploads.DegradationFitUploadAnswer
    return _READINGS.answer(form, fits.answer_degradation_fit, reported, limits, format)


@router.post(
    "/v1/fits/work-orders/upload", response_model=uploads.WorkOrdersFitUploadAnswer, responses=CHART
)
def upload_work_orders(
    form: Annotated[_OrdersForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """Lifetimes, costs and ages from an ERP's export of orders. Try `examples/orders.csv`."""
    reported = uploads.WorkOrdersFitUploadAnswer
    return _ORDERS.answer(form, fits.answer_work_orders_fit, reported, limits, format)


@router.post(
    "/v1/spare-stock/upload", response_model=uploads.SpareStockUploadAnswer, responses=CHART
)
def upload_parts(
    form: Annotated[_PartsForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """The spares for a table of parts in service. Try `examples/parts.csv`.

    With a `limit` and no `degradation`, the table holds their wear readings.
    """
    given: Any = form
    source = _WORN_PARTS if given.limit is not None and given.degradation is None else _PARTS
    options = {want.option for want in source.kind.wanted}
    if idle := sorted(n for n in given.sent() if n.endswith("_column") and n not in options):
        raise InvalidInput("This column has no meaning beside the other fields.", idle[0])
    return source.answer(form, answer_spare_stock, uploads.SpareStockUploadAnswer, limits, format)


@router.post(
    "/v1/remaining-lives/upload", response_model=uploads.RemainingLivesUploadAnswer, responses=CHART
)
def upload_monitored_parts(
    form: Annotated[_MonitoredForm, _MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """The remaining lives from a table of wear readings. Try `examples/wear.csv`."""
    reported = uploads.RemainingLivesUploadAnswer
    return _MONITORED.answer(form, answer_remaining_lives, reported, limits, format)


@job_router.post(
    "/v1/schedule-jobs/upload",
    status_code=202,
    response_model=uploads.UploadedJob,
    responses=SUBMIT_RESPONSES,
)
async def upload_asset_register(
    form: Annotated[_PlantForm, _MULTIPART],  # type: ignore[valid-type]
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Plan from a register, from work orders, or from both. Try `examples/assets.csv`."""
    given: Any = form
    register = await _received(given.file) if given.file else None
    exports = [await _received(part) for part in given.orders_file]
    size = sum(len(sent.content) for sent in (register, *exports) if sent)
    submission, readings = await pool.run(
        _prepare_job, register, exports, given.sent(), limits, large=size > LARGE_BODY_BYTES
    )
    job = await submit(jobs, caller, submission, key)
    of_orders = readings[bool(register) :] or None
    answer = uploads.UploadedJob(**dict(job), file=readings[0], orders_files=of_orders)
    return accepted(answer, request)


async def _received(part: UploadFile) -> Sent:
    return Sent(part.filename or "", await part.read())


def _prepare_job(
    register: Sent | None, exports: list[Sent], fields: dict[str, Any], limits: Limits
) -> tuple[Submission, list[uploads.FileReading]]:
    try:
        upload = read_plant(register, exports, fields, limits)
    except FaultyUpload as error:
        raise Problem.of(refusal(error.faults)) from None
    with upload.tracing_faults():
        submission = prepare(upload.request, limits, upload.notices())
    return submission, [table.reading() for table in upload.tables]
