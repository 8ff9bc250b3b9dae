"""An answer as JSON, or as its chart.

A route declares `format: ChartFormat = "json"`, `response_model=` its answer and
`responses=CHART`, and returns `respond(format, request, answer)`.
"""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from pydantic import BaseModel

SVG = "image/svg+xml"

ChartFormat = Annotated[
    Literal["json", "svg"], Query(description="json for the answer, svg for its chart.")
]

CHART: dict[int | str, dict[str, Any]] = {
    200: {"description": "The answer, or its chart.", "content": {SVG: {}}}
}


def respond(format: Literal["json", "svg"], request: BaseModel, answer: BaseModel) -> Response:
    if format == "json":
        return Response(answer.model_dump_json(), media_type="application/json")
    from app.reports.charts import draw  # Matplotlib is slow to import

    return Response(draw(request, answer), media_type=SVG)
