from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Query, Request, Response, UploadFile

from app.api.dependencies import LimitsDep
from app.api.formats import FORMATS, SVG, respond
from app.api.multipart import require_one_file
from app.api.problems import Problem
from app.engine.errors import InvalidInput
from app.reports.schedule import MEDIA_TYPES
from app.reports.storeroom import Rows, export
from app.schemas.base import warnings_of
from app.schemas.problem import refusal
from app.schemas.reorder import ReorderAnswer, ReorderRequest, answer_reorder_policies
from app.schemas.uploads import ReorderUploadAnswer
from app.tables.storeroom import read_storeroom, storeroom_form
from app.tables.upload import FaultyUpload

router = APIRouter()

_Format = Annotated[
    Literal["json", "svg", "plots", "csv", "xlsx"],
    Query(description=f"{FORMATS}, csv or xlsx for the list of parts."),
]
_Rows = Annotated[
    Rows,
    Query(description="With csv or xlsx: all parts, those to change, or those to order now."),
]
_FILES = (SVG, *(MEDIA_TYPES[name].partition(";")[0] for name in ("csv", "xlsx")))
_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {"description": "The answer, its chart or its list.", "content": {n: {} for n in _FILES}}
}
_StoreroomForm = storeroom_form(UploadFile, {"fill_rate": 0.95, "default_lead_time_days": 14})


def _respond(
    format: _Format, rows: Rows, request: ReorderRequest, answer: ReorderAnswer
) -> Response:
    if format != "csv" and format != "xlsx":
        return respond(format, request, answer)
    document = export(format, rows, request, answer)
    headers = {"Content-Disposition": f'attachment; filename="{document.filename}"'}
    return Response(document.content, 200, headers, document.media_type)


async def _require_one_parts_list(request: Request) -> None:
    if len((await request.form()).getlist("parts_file")) > 1:
        raise InvalidInput("Send one parts list.", "parts_file")


@router.post(
    "/v1/reorder-policies", response_model=ReorderAnswer, responses=_RESPONSES, tags=["Spares"]
)
def find_reorder_policies(
    body: ReorderRequest, limits: LimitsDep, format: _Format = "json", rows: _Rows = "all"
) -> Response:
    """At what stock should each part be reordered, and up to how many?

    Give each part's demand or its history, and one goal for the storeroom.
    """
    return _respond(format, rows, body, answer_reorder_policies(body, limits))


@router.post(
    "/v1/reorder-policies/upload",
    response_model=ReorderUploadAnswer,
    responses=_RESPONSES,
    tags=["Uploads"],
    dependencies=[Depends(require_one_file), Depends(_require_one_parts_list)],
)
def upload_goods_issues(
    form: Annotated[_StoreroomForm, Form(media_type="multipart/form-data")],  # type: ignore[valid-type]
    limits: LimitsDep,
    format: _Format = "json",
    rows: _Rows = "all",
) -> Response:
    """Policies from goods issues. Try `examples/issues.csv` and `examples/storeroom.csv`."""
    given: Any = form
    parts = given.parts_file.file.read() if given.parts_file else None
    try:
        upload = read_storeroom(given.file.file.read(), parts, given.sent(), limits)
    except FaultyUpload as error:
        raise Problem.of(refusal(error.faults)) from None
    with upload.tracing_faults():
        answer = answer_reorder_policies(upload.request, limits)
    fields: dict[str, Any] = dict(
        answer,
        warnings=[*warnings_of(upload.notices()), *answer.warnings],
        file=upload.issues.reading(),
        parts_file=upload.parts and upload.parts.reading(),
        period_days=upload.periods.days,
        periods=upload.periods.count,
    )
    return _respond(format, rows, upload.request, ReorderUploadAnswer.model_construct(**fields))
