"""Many requests in one call, each with its own result or error.

A route names its own pair, so that OpenAPI shows plain names:

    class SpareStockBatch(Batch[SpareStockRequest]):
        model_config = example({"items": [...]})

    class SpareStockBatchItem(BatchItem[SpareStockAnswer]): ...

    class SpareStockBatchAnswer(BatchAnswer[SpareStockBatchItem]): ...

and answers with `answer_batch(body, SpareStockRequest, together(...), limits)`, validated into
its answer class.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Generic, ParamSpec, TypeAlias, TypeVar

from pydantic import Field, SkipValidation, ValidationError

from app.schemas.base import Answer, Model, Request, extra
from app.schemas.limits import LimitExceeded, Limits
from app.schemas.problem import ProblemDetails, faults_in, problem_type, refusal, refusal_for

logger = logging.getLogger(__name__)

Question = TypeVar("Question", bound=Request)
Result = TypeVar("Result", bound=Answer)
Item = TypeVar("Item", bound=Model)
Arguments = ParamSpec("Arguments")
Posed = TypeVar("Posed")
Value = TypeVar("Value")

FEWEST_TOGETHER = 24  # Fewer items are quicker one by one.
_BLOCK = 2048  # items between two looks at the clock
_BATCH_SHARE = 0.75  # of a request's time; the rest is for the last item and for the reply

# One outcome for each request, in order.
SolveAll: TypeAlias = Callable[[list[Question]], Sequence[Result | Exception]]


class Batch(Request, Generic[Question]):
    items: list[SkipValidation[Question]] = Field(
        description="The requests. One bad item spoils no other."
    )


class BatchItem(Model, Generic[Result]):
    result: Result | None = extra("The item's answer, without its curve. Absent if it failed.")
    error: ProblemDetails | None = extra("Why the item failed. Pointers start at the item.")


class BatchAnswer(Answer, Generic[Item]):
    results: list[Item] = Field(description="One for each item, in the request's order.")


def outcome_of(solve: Callable[..., Value], *given: Any) -> Value | Exception:
    try:
        return solve(*given)
    except MemoryError:
        raise
    except Exception as error:
        return error


def together(
    pose: Callable[[Question], Posed],
    solve_many: Callable[[Mapping[int, Posed]], Mapping[int, Value]],
    answer: Callable[[Question, Posed, Value | None], Result],
    limits: Limits,
) -> SolveAll[Question, Result]:
    """Solve many items at once, for what that saves.

    `pose` puts a request in the engine's terms. `solve_many` gives the solutions that it is sure
    of. `answer` gets the item's, or None, and then solves the item alone.
    """
    in_time = while_time_remains(lambda work, *given: work(*given), limits)

    def solve_block(requests: list[Question], is_many: bool) -> Iterator[Result | Exception]:
        posed = [outcome_of(pose, request) for request in requests]
        sound = {key: each for key, each in enumerate(posed) if not isinstance(each, Exception)}
        solved = outcome_of(in_time, solve_many, sound) if is_many else {}
        if isinstance(solved, Exception):
            if not isinstance(solved, LimitExceeded):
                logger.error("Items could not be solved together", exc_info=solved)
            solved = {}
        for key, (request, each) in enumerate(zip(requests, posed, strict=True)):
            if isinstance(each, Exception):
                yield each
            else:
                yield outcome_of(in_time, answer, request, each, solved.get(key))

    return lambda requests: [
        outcome
        for start in range(0, len(requests), _BLOCK)
        for outcome in solve_block(
            requests[start : start + _BLOCK], len(requests) >= FEWEST_TOGETHER
        )
    ]


def while_time_remains(
    solve: Callable[Arguments, Value], limits: Limits
) -> Callable[Arguments, Value]:
    """Refuse the items that a batch has no time left for, so that the finished ones are kept."""
    deadline = time.monotonic() + _BATCH_SHARE * limits.max_request_seconds

    def attempt(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        if time.monotonic() > deadline:
            raise LimitExceeded(
                "The batch ran out of time before this item. Send it again in another batch, or "
                "have the operator raise MILLWRIGHT_MAX_REQUEST_SECONDS."
            )
        return solve(*args, **kwargs)

    return attempt


def answer_batch(
    batch: Batch[Question],
    model: type[Question],
    solve_all: SolveAll[Question, Result],
    limits: Limits,
) -> dict[str, Any]:
    limits.require("max_batch_items", len(batch.items), "items")
    results: list[dict[str, Any]] = [{} for _ in batch.items]
    valid: dict[int, Question] = {}
    for index, item in enumerate(batch.items):
        try:
            valid[index] = model.model_validate(item)
        except ValidationError as error:
            results[index]["error"] = refusal(faults_in(error.errors()))
        except ArithmeticError as error:
            results[index]["error"] = _explain(error)
    for index, outcome in zip(valid, solve_all(list(valid.values())), strict=True):
        if isinstance(outcome, Exception):
            results[index]["error"] = _explain(outcome)
        else:
            results[index]["result"] = outcome
    return {"results": results}


def _explain(error: Exception) -> ProblemDetails:
    if problem := refusal_for(error):
        return problem
    logger.error("A batch item failed", exc_info=error)
    return ProblemDetails(
        type=problem_type("internal-error"),
        title="Internal error",
        status=500,
        detail="Millwright failed on this item. The fault is in the server's log.",
    )
