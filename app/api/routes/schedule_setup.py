"""What helps to set a schedule up: a preview of a plant's files, and its workbook."""

from datetime import date
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from app.api.based_on import BASED_ON, earlier_job
from app.api.bodies import LARGE_BODY_BYTES, refusing
from app.api.dependencies import CallerDep, LimitsDep, PoolDep
from app.api.formats import CHART, ChartFormat, respond
from app.api.job_lookup import LOOKUP, JobId, JobsDep, found
from app.api.multipart import MULTIPART
from app.api.routes.plant_uploads import PlantForm, received_files, require_a_plants_files
from app.api.submitting import JOBS_PATH
from app.engine.errors import InvalidInput
from app.reports.schedule import MEDIA_TYPES
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.based_on import EarlierJob
from app.schemas.schedule.preview import SchedulePreview, preview_of
from app.tables.plant import Sent
from app.tables.plant_files import previewed_files, read_files

router = APIRouter(tags=["Uploads"])

_WORKBOOK: dict[int | str, dict[str, Any]] = {
    200: {"description": "The workbook.", "content": {MEDIA_TYPES["xlsx"]: {}}}
}


@router.post(
    "/v1/schedule-previews/upload",
    response_model=SchedulePreview,
    responses=CHART | BASED_ON,
    dependencies=[Depends(require_a_plants_files)],
)
async def preview_plant_files(
    form: Annotated[PlantForm, MULTIPART],  # type: ignore[valid-type]
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
    fit: Annotated[bool, Query(description="Fit the orders too, which takes longer.")] = False,
    format: ChartFormat = "json",
) -> Response:
    """Read the form of a schedule's upload, and show the plant without planning it.

    It asks the same questions, and needs no start or horizon. Try `examples/assets.csv`.
    """
    given: Any = form
    register, exports, size = await received_files(given)
    earlier = await earlier_job(jobs, caller, given.based_on) if given.based_on else None
    is_large = fit or format == "svg" or size + (earlier.size if earlier else 0) > LARGE_BODY_BYTES
    call = (register, exports, given.sent(), limits, earlier, fit, format)
    return await pool.run(_preview, *call, large=is_large)


@router.get("/v1/schedule-template", response_class=Response, responses=_WORKBOOK)
async def get_schedule_template(pool: PoolDep) -> Response:
    """A workbook for a plant's assets and rules, with an example. Upload it as a job's `file`."""
    return _attachment(await pool.run(_template, large=False), "plant.xlsx")


@router.get(JOBS_PATH + "/{id}/workbook", response_class=Response, responses=_WORKBOOK | LOOKUP)
async def get_schedule_workbook(
    id: JobId, jobs: JobsDep, caller: CallerDep, pool: PoolDep
) -> Response:
    """A job's rules in the template's form. Edit them, and upload them with `based_on`."""
    stored = found(await jobs.document(caller, id, "request"))
    content = await pool.run(_workbook, stored, large=len(stored) > LARGE_BODY_BYTES)
    return _attachment(content, "rules.xlsx")


def _attachment(content: bytes, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, 200, headers, MEDIA_TYPES["xlsx"])


def _template() -> bytes:
    from app.tables.workbook.template import template

    return template(date.today())


def _workbook(stored: bytes) -> bytes:
    from app.tables.workbook.template import workbook_for

    return workbook_for(ScheduleRequest.model_validate_json(stored))


def _preview(
    register: Sent | None,
    exports: list[Sent],
    fields: dict[str, Any],
    limits: Limits,
    earlier: EarlierJob | None,
    with_fit: bool,
    format: Literal["json", "svg"],
) -> Response:
    usual = {} if earlier else {"start_date": date.today(), "horizon_days": 1, "class_defaults": []}
    with refusing():
        upload, from_sheets = read_files(register, exports, fields, limits, earlier, usual)
    request, of_files = (
        upload.request,
        {"files": previewed_files(upload), "from_sheets": from_sheets},
    )
    with upload.tracing_faults():
        preview = preview_of(
            request, limits, with_fit or format == "svg", upload.notices(), **of_files
        )
    if format == "json":
        return respond(format, request, preview)
    if not (request.history and preview.fit):
        raise InvalidInput("The chart is of the orders' fits, so send orders.", "orders_file")
    return respond(format, request.history, preview.fit)
