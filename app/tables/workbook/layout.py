"""The sheets of a plant's workbook, and their columns. The reader and the template share them."""

from dataclasses import dataclass
from typing import Literal

Holds = Literal[
    "text", "amount", "hours", "days", "date", "weekdays", "codes", "trades", "windows", "dates"
]

GUIDE = "Read me"
ORDER_SHEETS = ("Orders", "Work orders")


@dataclass(frozen=True)
class Entry:
    """A column, or a row of the settings. Its field's own name serves as a heading too."""

    field: str
    heading: str
    holds: Holds
    hint: str
    required: bool = False
    others: str = ""  # further headings, comma-separated
    listed_in: str = ""  # the sheet whose first column has its values


@dataclass(frozen=True)
class Layout:
    """A row is an item of the list `target`; or of `nested`, in the item that it names first."""

    title: str
    target: str
    about: str
    entries: tuple[Entry, ...]
    nested: str = ""
    other_titles: tuple[str, ...] = ()

    @property
    def titles(self) -> tuple[str, ...]:
        return self.title, self.nested or self.target, *self.other_titles


_PERIOD = (
    Entry("start", "From", "date", "The first day.", True, "start date, first day"),
    Entry("end", "To", "date", "The last day, which belongs to it.", True, "end date, last day"),
)
_WEEK = Entry("working_weekdays", "Working days", "weekdays", "As Mon-Fri, or Mon, Wed, Sat.")
_SERVICE = (
    Entry("crew", "Crew", "text", "The crew that serves it.", listed_in="Crews"),
    Entry(
        "work_hours", "Work hours", "hours", "What one service takes of that crew.", others="hours"
    ),
    Entry("work", "Trades", "trades", "In place of one crew, as Fitters: 12; Electricians: 2"),
    Entry("duration_days", "Duration in days", "days", "Working days in a row.", others="days"),
    Entry("group", "Group", "text", "The group whose stop it shares.", listed_in="Groups"),
    Entry("max_interval_days", "Statutory interval", "days", "The most days between services."),
    Entry("min_interval_days", "Minimum interval", "days", "The fewest days between services."),
    Entry("windows", "Seasons", "windows", "As 2027-04-01..2027-05-31; 2027-09-01..2027-09-30"),
    Entry("part_number", "Spare part", "text", "One is used for each service or failure."),
)
COSTS = (
    Entry("preventive_cost", "Service cost", "amount", "With orders: empty to go by them."),
    Entry(
        "failure_cost",
        "Failure cost",
        "amount",
        "With lost production. With orders: empty to go by them.",
    ),
)

SETTING_ROWS = (
    Entry("name", "Name", "text", "What the plan is called."),
    Entry("start_date", "Start date", "date", "The plan's first day.", others="start"),
    Entry("horizon_days", "Horizon in days", "days", "The plan's length.", others="horizon"),
    _WEEK,
    Entry(
        "max_jobs_per_day", "Most jobs a day", "amount", "For the whole plant. Empty for no limit."
    ),
    Entry("failure_codes", "Failure codes", "codes", "The order types of a failure, as CM; EM"),
    Entry(
        "preventive_codes",
        "Preventive codes",
        "codes",
        "The order types that leave an asset as new.",
    ),
    Entry("time_limit_seconds", "Search time in seconds", "amount", "At most. May be empty."),
)
SETTINGS = Layout(
    "Settings",
    "settings",
    "The plan's start and length, and the plant's working days.",
    (
        Entry("setting", "Setting", "text", "What is set.", True, "field"),
        Entry("value", "Value", "text", "Empty for the usual."),
    ),
)
CREWS = Layout(
    "Crews",
    "crews",
    "Each crew's hours, for all its people together.",
    (
        Entry("id", "Crew", "text", "Its name.", True, "name, crew id"),
        Entry(
            "hours_per_day",
            "Hours per day",
            "amount",
            "Two fitters give 16.",
            True,
            "hours a day",
        ),
        _WEEK,
    ),
)
CLASSES = Layout(
    "Classes",
    "class_defaults",
    "What a service needs in each class, for assets that do not say otherwise.",
    (
        Entry(
            "asset_class",
            "Class",
            "text",
            "As the orders or the assets name it. Without classes: all.",
            True,
            "id",
        ),
        *_SERVICE,
        *COSTS,
    ),
)
STANDBY = Layout(
    "Standby",
    "exclusions",
    "Assets that stand in for one another: a row for each, with the name of its set.",
    (
        Entry(
            "id", "Set", "text", "The same name for each asset of a set.", True, "name, exclusion"
        ),
        Entry("asset_id", "Asset", "text", "One asset's id.", others="asset ids"),
        Entry("max_down", "Most down at once", "amount", "Once for each set. If empty, 1."),
    ),
)
# A nested sheet follows the one whose items it names.
RULE_SHEETS = (
    SETTINGS,
    CLASSES,
    CREWS,
    Layout(
        "Crew calendar",
        "crews",
        "Holidays, and times with contractors.",
        (
            Entry("crew", "Crew", "text", "One of the crews.", True, "id", listed_in="Crews"),
            *_PERIOD,
            Entry(
                "hours_per_day",
                "Hours per day",
                "amount",
                "In all. 0 for a holiday.",
                True,
                "hours a day",
            ),
        ),
        nested="calendar",
    ),
    Layout("Closures", "closures", "Days on which no service is done.", _PERIOD),
    Layout(
        "Groups",
        "groups",
        "Assets that share the cost of a stop, such as those of one line.",
        (
            Entry("id", "Group", "text", "Its name.", True, "name, group id"),
            Entry("setup_cost", "Cost of a stop", "amount", "For each day with a service.", True),
        ),
    ),
    Layout(
        "Shutdowns",
        "groups",
        "Days on which a group stands still anyway.",
        (
            Entry("group", "Group", "text", "One of the groups.", True, "id", listed_in="Groups"),
            *_PERIOD,
            Entry("setup_cost", "Cost of a stop", "amount", "For such a day. If empty, 0."),
        ),
        nested="stops",
        other_titles=("Group stops",),
    ),
    STANDBY,
    Layout(
        "Budgets",
        "budgets",
        "The most to spend on the services that start in a period.",
        (
            *_PERIOD,
            Entry("amount", "Amount", "amount", "Stops and failures do not count.", True, "budget"),
        ),
    ),
)

# The register has a reader of its own, which knows these headings and many more.
ASSETS = Layout(
    "Assets",
    "assets",
    "The register. With an export of orders, list only the assets that differ from their class.",
    (
        Entry("id", "Asset", "text", "Its id, as in the orders.", True),
        Entry("description", "Description", "text", "For the board and the exports."),
        Entry("location", "Location", "text", "For the board and the exports."),
        Entry("asset_class", "Class", "text", "With orders: empty to go by them."),
        Entry("shape", "Weibull shape", "amount", "Needed only without orders."),
        Entry("scale", "Weibull scale", "amount", "In days. Needed only without orders."),
        *COSTS,
        Entry("last_maintained", "Last service", "date", "Needed only without orders."),
        *_SERVICE,
        Entry(
            "pinned_dates",
            "Fixed dates",
            "dates",
            "Work that is committed, as 2027-03-01; 2027-09-06",
        ),
    ),
)
