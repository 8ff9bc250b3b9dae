"""How much one request may ask for. Each limit is a setting: MILLWRIGHT_ and its name."""

import sys

from pydantic import BaseModel, PositiveFloat, PositiveInt

from app.engine.errors import InvalidInput

MEBIBYTE = 2**20


class LimitExceeded(InvalidInput):
    """A request that is sound, but larger than this installation accepts."""


class Limits(BaseModel):
    max_body_bytes: PositiveInt = 128 * MEBIBYTE
    max_json_depth: PositiveInt = 32
    max_batch_items: PositiveInt = 20_000
    max_parts: PositiveInt = 2_000_000
    max_rows: PositiveInt = 2_000_000
    max_unpacked_bytes: PositiveInt = 1024 * MEBIBYTE
    max_assets: PositiveInt = 50_000
    max_horizon_days: PositiveInt = 18_300
    max_asset_days: PositiveInt = 20_000_000
    max_simulations: PositiveInt = 1_000_000
    max_solve_seconds: PositiveFloat = 3600
    max_queued_jobs: PositiveInt = 1000
    max_request_seconds: PositiveFloat = 120
    max_request_memory_bytes: PositiveInt = 4096 * MEBIBYTE

    def require(self, limit: str, asked: float, *path: str | int) -> None:
        """Refuse `asked`, the size of the field at `path`, if it is above the named limit."""
        allowed = getattr(self, limit)
        if asked > allowed:
            subject = limit.removeprefix("max_").replace("_", " ")
            shown = f"{asked:,.15g}" if asked < 1e300 else "this"
            raise LimitExceeded(
                f"The limit on {subject} is {allowed:,.15g}, and {shown} is above it. Ask for "
                f"less, or have the operator raise MILLWRIGHT_{limit.upper()}.",
                *path,
            )


# For a stored request, which was checked when it came.
ANY_SIZE = Limits(max_assets=sys.maxsize, max_rows=sys.maxsize)
