"""What an upload with `based_on` takes from the earlier job."""

from collections.abc import Sequence
from operator import attrgetter

from app.engine.notice import Notice
from app.schemas.schedule.based_on import EarlierJob
from app.tables.added_orders import with_earlier_orders
from app.tables.kinds.codes import EMPTY_CODE
from app.tables.kinds.kind import Fields, Record
from app.tables.plant_form import HISTORY_FIELDS
from app.tables.table import Table

_CODES = ("failure_codes", "preventive_codes")
_NAMED_IN_A_REGISTER = ("crews", "groups", "exclusions")


def earlier_codes(earlier: EarlierJob | None) -> Record:
    history = earlier and earlier.request.history
    if not history or history.failure_codes == [EMPTY_CODE]:  # a log of failures, without types
        return {}
    return {name: getattr(history, name) for name in _CODES}


def register_context(earlier: EarlierJob, form: Fields) -> Record:
    """The form, with what the register's columns and ids refer to."""
    old = earlier.request
    context: Record = {
        n: [{"id": each.id} for each in getattr(old, n)] for n in _NAMED_IN_A_REGISTER
    }
    # The day on which each asset would be retired, if the register says that it is scrapped.
    ends = dict.fromkeys((*earlier.register, *(earlier.plan or ())), old.start_date)
    orders = sorted(old.history.orders if old.history else (), key=attrgetter("date"))
    ends |= {order.asset_id: order.date for order in orders}
    context["earlier_assets"] = ends | {a.id: a.retired_on for a in old.assets if a.retired_on}
    if old.history:
        context["history"] = {}
        form = {name: value for name, value in form.items() if name not in HISTORY_FIELDS}
    return context | dict(form)


def sent_after(
    earlier: EarlierJob, fields: Fields, form: Fields, exports: Sequence[Table]
) -> tuple[Record, list[Notice]]:
    """The `fields` of the files and the form, as the JSON route would have been sent them."""
    sent, notices, old = dict(fields), list[Notice](), earlier.request.history
    if exports:
        sent["history"], notices = with_earlier_orders(sent["history"], old, exports)
        if "as_of" not in form and old and "as_of" in sent["history"]:
            known = old.as_of or max(order.date for order in old.orders)
            sent["history"]["as_of"] = max(sent["history"]["as_of"], known)
    elif old and "history" not in sent:
        sent["history"] = {name: form[name] for name in HISTORY_FIELDS if name in form}
    return sent, notices
