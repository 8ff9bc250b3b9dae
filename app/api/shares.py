"""A batch on several cores: each child reads all of it and answers a share of its items."""

from typing import Any, NamedTuple

from fastapi import Request, Response
from starlette.types import Message

from app.schemas.batch import FEWEST_TOGETHER
from app.schemas.limits import MEBIBYTE

_SMALL_BYTES = 8192
_COPIED_BYTES = 64 * MEBIBYTE  # for all copies of the body together
_RESULTS, _END = b'"results":[', b"]}"


class Share(NamedTuple):
    place: int
    among: int


def most_shares(body: bytes) -> int:
    return max(1, _COPIED_BYTES // len(body)) if len(body) > _SMALL_BYTES else 1


async def keep_own_share(request: Request) -> None:
    """Drop the other children's items from the parsed body, before FastAPI validates it."""
    place, among = request.scope["share"]
    data = await request.json()
    if isinstance(data, dict) and isinstance(items := data.get("items"), list):
        # Smaller shares would be solved in another way, and answers must not depend on the load.
        among = 1 if any(map(_simulates, items)) else min(among, len(items) // FEWEST_TOGETHER)
        among = max(among, 1)
        items[:] = items[len(items) * place // among : len(items) * (place + 1) // among]


def _simulates(item: Any) -> bool:
    """Such items draw on one limit for the whole batch."""
    return isinstance(item, dict) and bool(item.get("simulate_failures"))


def joined(answers: list[list[Message]]) -> list[Message]:
    """One answer from those to the shares. A fault of the whole batch is the same in each."""
    for messages in answers:
        if messages[0]["status"] != 200 or len(answers) == 1:
            return messages
    parts = [body["body"].partition(_RESULTS) for _, body in answers]
    results = b",".join(filter(None, (rest.removesuffix(_END) for *_, rest in parts)))
    whole = Response(
        b"".join([parts[0][0], _RESULTS, results, _END]), 200, None, "application/json"
    )
    start, body = answers[0]
    return [{**start, "headers": whole.raw_headers}, {**body, "body": whole.body}]
