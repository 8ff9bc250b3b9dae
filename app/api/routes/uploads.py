"""Each route reads a table into the request of a JSON route, and answers as that route does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Generic

from fastapi import APIRouter, Depends, Response, UploadFile

from app.api.bodies import refusing
from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartClass, ChartFormat, Format, respond
from app.api.multipart import MULTIPART, require_one_file
from app.api.routes import plant_uploads
from app.engine.errors import InvalidInput
from app.schemas import fits, uploads
from app.schemas.base import Answer, warnings_of
from app.schemas.limits import Limits
from app.schemas.remaining_lives import RemainingLivesRequest, answer_remaining_lives
from app.schemas.spare_stock import SpareStockRequest, answer_spare_stock
from app.tables.forms import UploadForm, form_model
from app.tables.kinds.events import EVENTS
from app.tables.kinds.kind import Kind
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from app.tables.kinds.readings import READINGS
from app.tables.upload import Asked, Upload, read_upload

router = APIRouter(tags=["Uploads"], dependencies=[Depends(require_one_file)])
job_router = plant_uploads.router


@dataclass(frozen=True)
class _Source(Generic[Asked]):
    """A request, and the kind of table that gives its list."""

    model: type[Asked]
    kind: Kind

    def form(self, other: Kind | None = None, **example: object) -> type[UploadForm]:
        name = self.model.__name__.removesuffix("Request") + "Upload"
        return form_model(name, self.model, self.kind, UploadFile, example, other)

    def read(self, content: bytes, fields: dict[str, Any], limits: Limits) -> Upload[Asked]:
        with refusing():
            return read_upload(content, fields, self.model, self.kind, limits)

    def answer(
        self,
        form: Any,
        decide: Callable[[Asked, Limits], Answer],
        reported: type[Answer],
        limits: Limits,
        format: Format,
        **chart_options: Any,
    ) -> Response:
        upload = self.read(form.file.file.read(), form.sent(), limits)
        with upload.tracing_faults():
            answer = decide(upload.request, limits)
        if format != "svg":
            warnings = [*warnings_of(upload.table.notices()), *answer.warnings]
            fields: dict[str, Any] = dict(answer, warnings=warnings, file=upload.table.reading())
            answer = reported.model_construct(**fields)
        return respond(format, upload.request, answer, **chart_options)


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


@router.post(
    "/v1/fits/lifetime/upload", response_model=uploads.LifetimeFitUploadAnswer, responses=CHART
)
def upload_lifetimes(
    form: Annotated[_LivesForm, MULTIPART],  # type: ignore[valid-type]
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
    form: Annotated[_EventsForm, MULTIPART],  # type: ignore[valid-type]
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
    form: Annotated[_ReadingsForm, MULTIPART],  # type: ignore[valid-type]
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
    form: Annotated[_OrdersForm, MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
    chart_class: ChartClass = None,
) -> Response:
    """Lifetimes, costs and ages from an ERP's export of orders. Try `examples/orders.csv`."""
    reported = uploads.WorkOrdersFitUploadAnswer
    return _ORDERS.answer(
        form, fits.answer_work_orders_fit, reported, limits, format, only=chart_class
    )


@router.post(
    "/v1/spare-stock/upload", response_model=uploads.SpareStockUploadAnswer, responses=CHART
)
def upload_parts(
    form: Annotated[_PartsForm, MULTIPART],  # type: ignore[valid-type]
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
    form: Annotated[_MonitoredForm, MULTIPART],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: ChartFormat = "json",
) -> Response:
    """The remaining lives from a table of wear readings. Try `examples/wear.csv`."""
    reported = uploads.RemainingLivesUploadAnswer
    return _MONITORED.answer(form, answer_remaining_lives, reported, limits, format)
