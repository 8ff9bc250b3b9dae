"""The part of a plan that an export holds."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date

from app.engine.errors import InvalidInput
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest

_MOST_NAMED = 20


@dataclass(frozen=True)
class Selection:
    """A service goes by its first day, so that week after week lists each one once."""

    crew: str | None = None
    from_date: date | None = None
    to_date: date | None = None

    def __post_init__(self) -> None:
        if self.from_date and self.to_date and self.to_date < self.from_date:
            raise InvalidInput(f"to_date is before from_date, {self.from_date}.", "to_date")

    @property
    def given(self) -> list[str]:
        return [name for name, value in asdict(self).items() if value is not None]

    def holds(self, day: date) -> bool:
        return (self.from_date or day) <= day <= (self.to_date or day)

    def hours_by_asset(
        self, request: ScheduleRequest, assets: Iterable[ScheduleAsset]
    ) -> dict[str, float]:
        """The assets that the crew serves, with its hours in each service."""
        crews = [crew.id for crew in request.crews]
        if self.crew not in crews:
            named = ", ".join(f"'{name}'" for name in crews[:_MOST_NAMED]) or "none"
            raise InvalidInput(f"The plan has no such crew. Its crews: {named}.", "crew")
        return {a.id: each.hours for a in assets for each in a.trades if each.crew == self.crew}
