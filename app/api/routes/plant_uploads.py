"""A schedule job from a plant's files."""

import hashlib
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response, UploadFile

from app.api.based_on import digest_of, earlier_job
from app.api.bodies import LARGE_BODY_BYTES, refusing
from app.api.dependencies import CallerDep, LimitsDep, PoolDep
from app.api.job_lookup import JobsDep
from app.api.multipart import MULTIPART, received, require_one_file
from app.api.submitting import SUBMIT_RESPONSES, IdempotencyKey, accepted, repeated, submit
from app.engine.errors import InvalidInput
from app.schemas.jobs import Job, prepare, prepare_sequel
from app.schemas.limits import Limits
from app.schemas.schedule.based_on import EarlierJob
from app.schemas.uploads import NO_FILE, UploadedJob
from app.store.records import Submission
from app.tables.forms import is_blank
from app.tables.layouts import layouts_of
from app.tables.plant import Sent
from app.tables.plant_files import read_files
from app.tables.plant_form import plant_form

_MAX_EXPORTS = 120

PlantForm = plant_form(
    "ScheduleUpload", UploadFile, {"start_date": "2027-01-04", "horizon_days": 365}
)


async def require_a_plants_files(request: Request) -> None:
    form = await request.form()
    orders = [part for part in form.getlist("orders_file") if not is_blank(part)]
    if any(isinstance(part, str) for part in orders) or len(orders) > _MAX_EXPORTS:
        message = f"Send up to {_MAX_EXPORTS} files. With curl: -F orders_file=@orders.csv."
        raise InvalidInput(message, "orders_file")
    has_other_source = orders or not is_blank(form.get("based_on", ""))
    if not has_other_source or not all(map(is_blank, form.getlist("file"))):
        await require_one_file(request)


async def received_files(form: Any) -> tuple[Sent | None, list[Sent], int]:
    """The register, the exports, and the bytes of them all."""
    register = await received(form.file) if form.file else None
    exports = [await received(part) for part in form.orders_file]
    return register, exports, sum(len(sent.content) for sent in (register, *exports) if sent)


router = APIRouter(tags=["Uploads"], dependencies=[Depends(require_a_plants_files)])


@router.post(
    "/v1/schedule-jobs/upload",
    status_code=202,
    response_model=UploadedJob,
    responses=SUBMIT_RESPONSES,
)
async def upload_asset_register(
    form: Annotated[PlantForm, MULTIPART],  # type: ignore[valid-type]
    request: Request,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
    limits: LimitsDep,
    key: IdempotencyKey = None,
) -> Response:
    """Plan from a register, from work orders, or from both. Try `examples/assets.csv`.

    With `based_on`, both are optional, and are added to that job's.
    """
    given: Any = form
    register, exports, size = await received_files(given)
    call, digest, earlier = (register, exports, given.sent()), None, None
    if given.based_on:
        if key:
            digest = await pool.run(_digest, *call, large=size > LARGE_BODY_BYTES)
            if job := await repeated(jobs, caller, key, digest):
                return accepted(UploadedJob(**dict(Job.of(job)), **job.summary["files"]), request)
        earlier = await earlier_job(jobs, caller, given.based_on)
        size += earlier.size
    submission, files = await pool.run(
        _prepare, *call, limits, earlier, digest, large=size > LARGE_BODY_BYTES
    )
    return accepted(
        UploadedJob(**dict(await submit(jobs, caller, submission, key)), **files), request
    )


def _digest(register: Sent | None, exports: list[Sent], fields: dict[str, Any]) -> str:
    files = [sent and hashlib.sha256(sent.content).hexdigest() for sent in (register, *exports)]
    return digest_of([files, fields])


def _prepare(
    register: Sent | None,
    exports: list[Sent],
    fields: dict[str, Any],
    limits: Limits,
    earlier: EarlierJob | None,
    digest: str | None,
) -> tuple[Submission, dict[str, Any]]:
    with refusing():
        upload, _ = read_files(register, exports, fields, limits, earlier)
    with upload.tracing_faults():
        if upload.sequel:
            submission = prepare_sequel(upload.sequel, limits, upload.notices(), digest)
        else:
            submission = prepare(upload.request, limits, upload.notices())
    inherited = submission.summary.get("layouts") or {}
    submission.summary["layouts"] = inherited | layouts_of(upload, fields) or None
    readings = [table.reading().model_dump(mode="json") for table in upload.tables]
    files = {
        "file": readings[0] if readings else NO_FILE.model_dump(),
        "orders_files": readings[bool(upload.register) :] or None,
    }
    if digest:  # for a repeated call, when the earlier job may be gone
        submission.summary["files"] = files
    return submission, files
