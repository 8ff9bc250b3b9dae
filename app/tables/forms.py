"""An upload's form, derived from the JSON request that it stands for."""

import json
import re
from collections.abc import Mapping
from copy import copy
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    WithJsonSchema,
    create_model,
    model_validator,
)
from pydantic.fields import FieldInfo

from app.engine.errors import InvalidInput
from app.schemas.base import Request
from app.schemas.uploads import ReadingOptions
from app.tables.column import Wanted
from app.tables.kinds.kind import Kind

_OTHER_NAMES = {
    "asset_id_column": ("asset_column",),
    "id_column": ("asset_column",),
    "class_column": ("asset_class_column",),
    "event_column": ("failed_column", "kind_column"),
}


class UploadForm(Request):
    @model_validator(mode="before")
    @classmethod
    def _screen_fields(cls, data: Any) -> Any:
        """Browsers send every field of a form, so an empty one counts as absent."""
        if not isinstance(data, dict):
            return data
        kept = {}
        for name, value in data.items():
            others = [name, *_OTHER_NAMES.get(name, ())]
            if "orders_file" in cls.model_fields and name.endswith(("_column", "_statuses")):
                others.append(name.removeprefix("orders_"))
            known = next((other for other in others if other in cls.model_fields), name)
            values = value if isinstance(value, list) else [value]
            if not all(map(is_blank, values)):
                kept[known if known not in data else name] = _trimmed(value)
        return Request._screen_fields.__func__(cls, kept)

    def sent(self) -> dict[str, Any]:
        """The fields that have a value, other than the files."""
        names = (name for name in self.model_fields_set if name.rpartition("_")[2] != "file")
        values = {name: getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}


def is_blank(value: object) -> bool:
    """An empty field, or the part that a browser sends for a file that was not chosen."""
    if isinstance(value, str):
        return not value.strip()
    return getattr(value, "filename", None) == "" and not getattr(value, "size", 0)


def _trimmed(value: object) -> object:
    return value.strip() if isinstance(value, str) else value


def _json(text: object) -> Any:
    try:
        return json.loads(str(text))
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"Write this field as JSON: {error}.") from None


def _items(texts: list[object]) -> list[Any]:
    """A list may come with commas, as JSON, or as the same field several times."""
    items: list[Any] = []
    for text in texts:
        if not isinstance(text, str):
            raise InvalidInput("Send this field as text, not as a file.")
        if text.lstrip().startswith(("[", "{")):
            value = _json(text)
            items += value if isinstance(value, list) else [value]
        else:
            items += filter(None, (item.strip() for item in re.split("[,、，]", text)))
    return items


def _objects(texts: list[object]) -> list[Any]:
    values = [_json(text) for text in texts if text != ""]
    return [item for value in values for item in (value if isinstance(value, list) else [value])]


_TEXT = WithJsonSchema({"type": "string"})
_LIST = Annotated[list[Any], BeforeValidator(_items), _TEXT]
_OBJECTS = Annotated[list[Any], BeforeValidator(_objects), _TEXT]
_OBJECT = Annotated[Any, BeforeValidator(_json), _TEXT]


def _bare(annotation: Any) -> Any:
    """The type without `| None` and constraints."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _bare(next(arg for arg in get_args(annotation) if arg is not NoneType))
    return annotation


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def row_model(request: type[BaseModel], kind: Kind) -> type[BaseModel]:
    model: type[BaseModel] = _bare(get_args(_bare(request.model_fields[kind.target].annotation))[0])
    return model


def _form_field(source: FieldInfo) -> tuple[Any, Any]:
    bare = _bare(source.annotation)
    if get_origin(bare) in (list, tuple, set, frozenset):
        item = _bare(get_args(bare)[0])
        annotation, how = _LIST, "Comma-separated."
        if _is_model(item):
            annotation, how = _OBJECTS, f"A JSON list of objects with {_names(item)}."
        elif choices := get_args(item):
            how = f"Comma-separated, from {', '.join(choices)}."
    elif _is_model(bare):
        annotation, how = _OBJECT, "A JSON object, as in the JSON route."
    else:
        return source.annotation, copy(source)
    default = ... if source.is_required() else None
    return annotation, Field(default, description=f"{source.description} {how}")


def _names(model: type[BaseModel]) -> str:
    return " and ".join(model.model_fields)


def _column_field(want: Wanted, row: type[BaseModel]) -> tuple[Any, Any]:
    text = f"The heading of the column for {want.description or f'`{want.field}`'}"
    text += ", if it is not a usual one."
    if not want.description:
        text += f" ({row.model_fields[want.field].description})"
    if want.combines:
        joined = "are added up" if want.holds == "number" else "stand in for one another"
        text += f" Several, comma-separated, {joined}."
    if want.if_none:
        text += f" `none` means that {want.if_none}."
    elif not want.required:
        text += " `none` uses no column."
    return str | None, Field(None, description=text)


def list_field(description: str) -> tuple[Any, Any]:
    return _LIST, Field(None, description=f"{description} Comma-separated.")


def objects_field(description: str) -> tuple[Any, Any]:
    return _OBJECTS, Field(None, description=f"{description} A JSON list of objects.")


def request_fields(request: type[BaseModel], kind: Kind) -> dict[str, Any]:
    sources = request.model_fields.items()
    return {field: _form_field(source) for field, source in sources if field != kind.target}


def table_fields(request: type[BaseModel], kind: Kind) -> dict[str, Any]:
    """The fields that say how to read the table."""
    row = row_model(request, kind)
    fields: dict[str, Any] = {}
    for field in kind.defaults:
        annotation, info = _form_field(row.model_fields[field])
        about = f"For rows that give none. {info.description}"
        constrained = Annotated[annotation, *info.metadata] if info.metadata else annotation
        fields[f"default_{field}"] = constrained, Field(None, description=about)
    for field, about in kind.code_lists.items():
        fields[field] = list_field(about)
    fields |= {
        field: (of, Field(None, description=about)) for field, (of, about) in kind.options.items()
    }
    fields |= {want.option: _column_field(want, row) for want in kind.wanted}
    return fields | {name: _form_field(info) for name, info in ReadingOptions.model_fields.items()}


def file_field(kind: Kind) -> str:
    return f"CSV, TSV, XLSX, XLS, ODS, HTML or an SAP list; zipped too. {kind.file_description}"


def form_model(
    name: str,
    request: type[BaseModel],
    kind: Kind,
    file_type: Any,
    example: Mapping[str, Any],
    other: Kind | None = None,
) -> type[UploadForm]:
    """`example` holds what /docs fills in. The table may be of the `other` kind instead."""
    about, fields = file_field(kind), request_fields(request, kind) | table_fields(request, kind)
    if other:
        about += f" Or: {other.file_description}"
        del fields[other.target]
        fields |= {n: field for n, field in table_fields(request, other).items() if n not in fields}
    return form_of(name, {"file": (file_type, Field(description=about))}, fields, example)


def form_of(
    name: str,
    files: dict[str, Any],
    fields: dict[str, Any],
    example: Mapping[str, Any],
) -> type[UploadForm]:
    for field, (annotation, info) in fields.items():
        # Without an example, Swagger UI fills in "string" or 0, and sends it.
        shown = Field(examples=[_as_form_value(example.get(field, ""))])
        fields[field] = Annotated[annotation, info, shown]
    return create_model(
        name,
        __base__=UploadForm,
        __doc__="A table, and the request's other fields. An empty field counts as absent.",
        **files,
        **fields,
    )


def _as_form_value(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(value) if isinstance(value, dict | list) else value
