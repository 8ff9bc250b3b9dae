"""An answer as JSON, as its chart, or as both.

A route declares `format: ChartFormat = "json"`, `response_model=` its answer and
`responses=CHART`, and returns `respond(format, request, answer)`.
"""

from typing import Annotated, Any, Literal

from fastapi import Query, Response
from pydantic import BaseModel

SVG = "image/svg+xml"

Format = Literal["json", "svg", "plots"]
FORMATS = "json for the answer, svg for its chart, plots for the answer with its plots"
ChartFormat = Annotated[Format, Query(description=f"{FORMATS}.")]
ChartClass = Annotated[
    str | None, Query(description="Chart only this class, with its probability and hazard plots.")
]

CHART: dict[int | str, dict[str, Any]] = {
    200: {"description": "The answer, or its chart.", "content": {SVG: {}}}
}


def respond(format: Format, request: BaseModel, answer: BaseModel, **options: Any) -> Response:
    """`options` are those of this request's chart."""
    if format != "json":
        from app.reports.charts import chart_of  # Matplotlib is slow to import

        chart = chart_of(request, answer, **options)
        if format == "svg":
            return Response(chart.svg(), media_type=SVG)
        answer = answer.model_copy(update={"plots": chart.images()})
    return Response(answer.model_dump_json(), media_type="application/json")
