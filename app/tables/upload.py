"""A file and a form, made into a request."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.schemas.problem import FaultyFields, faults_in
from app.schemas.uploads import ReadingOptions
from app.tables.kinds.kind import Kind, Record
from app.tables.reader import read_table
from app.tables.refusals import Questions, question_of
from app.tables.table import Table
from app.tables.tracing import Origin

Asked = TypeVar("Asked", bound=BaseModel)


class FaultyUpload(FaultyFields):
    """A file that leaves questions open, or makes no valid request."""

    def __init__(self, faults: list[InvalidInput]) -> None:
        super().__init__(faults)
        self.faults = list({(fault.path, fault.message): fault for fault in faults}.values())
        first = self.faults[0] = copy(self.faults[0])
        first.details = first.details | {"questions": list(map(question_of, self.faults))}


@dataclass(frozen=True)
class Upload(Generic[Asked]):
    request: Asked
    table: Table
    kind: Kind

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        """Within this, a refusal of the request names the file's own row and column."""
        try:
            yield
        except InvalidInput as fault:
            traced = Origin(self.kind.target, [self.table]).traced(fault, {})
            raise FaultyUpload([traced]).faults[0] from None


def read_records(
    content: bytes,
    form: Mapping[str, Any],
    kind: Kind,
    limits: Limits,
    passed_over: Collection[str] = (),
) -> tuple[list[Record], Table]:
    """The rows of the kind's list. Raises all the `Questions` that the file leaves open."""
    options = ReadingOptions(**{n: form[n] for n in ReadingOptions.model_fields if n in form})
    named = {want.option: form[want.option] for want in kind.wanted if want.option in form}
    codes = [str(code) for value in form.values() if isinstance(value, list) for code in value]
    wanted = kind.narrow(form) if kind.narrow else kind.wanted
    table = read_table(content, wanted, options, named, limits, codes, kind.limit, passed_over)
    for idle in named.keys() - {want.option for want in wanted}:
        table.warn("option_not_used", f"`{idle}` has no meaning beside the other fields.")
    records = []
    with table.step():
        records = kind.records(table, form)
    table.settle()
    return records, table


@contextmanager
def all_faults() -> Iterator[None]:
    """Within this, whatever is wrong with an upload is raised as a `FaultyUpload`."""
    try:
        yield
    except LimitExceeded:
        raise
    except InvalidInput as fault:
        raise FaultyUpload(fault.faults if isinstance(fault, Questions) else [fault]) from None
    except ValidationError as error:
        raise FaultyUpload(faults_in(error.errors())) from None


def read_upload(
    content: bytes, form: Mapping[str, Any], model: type[Asked], kind: Kind, limits: Limits
) -> Upload[Asked]:
    """`form` holds the fields that were sent."""
    with all_faults():
        records, table = read_records(content, form, kind, limits)
    fields = {name: value for name, value in form.items() if name in model.model_fields}
    try:
        request = model.model_validate(table.implied | fields | {kind.target: records})
    except ValidationError as error:
        origin = Origin(kind.target, [table])
        raise FaultyUpload([origin.traced(f, form) for f in faults_in(error.errors())]) from None
    return Upload(request, table, kind)
