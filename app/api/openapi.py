"""The API's description: OpenAPI 3.1, and the same in 3.0.3 for importers that stop there."""

from collections.abc import Callable
from typing import Any

from app.api.access import needs_key
from app.schemas.problem import MEDIA_TYPE, ProblemDetails

Json = dict[str, Any]

_SCHEMAS = "#/components/schemas/"
_NULL = {"type": "null"}
_SECURITY = {
    "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "Bearer": {"type": "http", "scheme": "bearer"},
    "Basic": {"type": "http", "scheme": "basic", "description": "The key is the password."},
}
_ALWAYS = {"403": "The Host or Origin header is foreign."}
_WITH_KEY = {"401": "The API key is missing or wrong."}
_WITH_BODY = {
    "413": "The body is too large.",
    "422": "The request is not valid, or above a limit. `errors` points to the fields.",
    "503": "The service is busy or its database is down. Try again after `Retry-After`.",
}


def _each_schema(node: Any, change: Callable[[Json], Json], is_schema: bool = False) -> Any:
    """A copy of a document with `change` applied to every schema in it, innermost first."""
    if isinstance(node, list):
        return [_each_schema(item, change, is_schema) for item in node]
    if not isinstance(node, dict):
        return node
    copy = {}
    for key, value in node.items():
        if key == ("properties" if is_schema else "schemas"):
            copy[key] = {name: _each_schema(item, change, True) for name, item in value.items()}
        elif is_schema:
            nested = key in ("items", "anyOf", "allOf", "additionalProperties")
            copy[key] = _each_schema(value, change, True) if nested else value
        else:
            copy[key] = _each_schema(value, change, key == "schema")
    return change(copy) if is_schema else copy


def _without_null(schema: Json) -> Json:
    options = schema.get("anyOf", [])
    if len(options) != 2 or _NULL not in options:
        return schema
    rest = {key: value for key, value in schema.items() if key != "anyOf"}
    kept: Json = next(option for option in options if option != _NULL)
    return kept | rest


def _tidy(schema: Json) -> Json:
    """Optional fields are left out rather than null, so only required ones need to say null."""
    for name, field in schema.get("properties", {}).items():
        plain = _without_null(field)
        if name not in schema.get("required", ()):
            field = plain
        elif plain is not field and "type" in plain:
            field = plain | {"type": [plain["type"], "null"]}
            if "const" in field:
                field["enum"] = [field.pop("const")]
            if "enum" in field:
                field["enum"] = [*field["enum"], None]
        # A title that repeats the field's name makes generators give two types one name.
        schema["properties"][name] = {
            key: value
            for key, value in field.items()
            if key != "title" and (key, value) != ("default", None)
        }
    return schema


def _complete(path: str, operation: Json, schemas: Json) -> None:
    responses = operation["responses"]
    errors = _ALWAYS | (_WITH_KEY if needs_key(path) else {})
    if "requestBody" in operation:
        errors |= _WITH_BODY
        body = operation["requestBody"]["content"].get("application/json", {})
        model = schemas.get(body.get("schema", {}).get("$ref", "").removeprefix(_SCHEMAS), {})
        if model.get("examples") and "examples" not in body:
            body["example"] = model["examples"][0]
    if responses.get("422", {}).get("description") == "Validation Error":
        responses["422"]["description"] = _WITH_BODY["422"]
    for status, description in errors.items():
        responses.setdefault(status, {"description": description})
    for status, response in responses.items():
        if status >= "400":
            response["content"] = {MEDIA_TYPE: {"schema": {"$ref": _SCHEMAS + "ProblemDetails"}}}
    operation["responses"] = dict(sorted(responses.items()))
    for parameter in operation.get("parameters", ()):
        parameter["schema"] = _without_null(parameter["schema"])
    if needs_key(path):
        operation["security"] = [{name: []} for name in _SECURITY]


def finish(generated: Json) -> Json:
    """FastAPI's document, with our errors in place of its own, and the ways to send a key."""
    schemas = generated["components"]["schemas"]
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    problem = ProblemDetails.model_json_schema(ref_template=_SCHEMAS + "{model}")
    schemas.update(problem.pop("$defs"), ProblemDetails=problem)
    generated["components"]["securitySchemes"] = _SECURITY
    generated["servers"] = [{"url": "/", "description": "This server."}]
    for path, operations in generated["paths"].items():
        for operation in operations.values():
            _complete(path, operation, schemas)
    document: Json = _each_schema(generated, _tidy)
    return document


def _older(schema: Json) -> Json:
    plain = _without_null(schema)
    if plain is not schema:
        schema = plain | {"nullable": True}
    if isinstance(schema.get("type"), list):
        schema |= {"type": schema["type"][0], "nullable": True}
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    if examples := schema.pop("examples", None):
        schema["example"] = examples[0]
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if exclusive in schema:
            schema |= {bound: schema[exclusive], exclusive: True}
    if schema.pop("contentMediaType", None):
        schema["format"] = "binary"
    if "$ref" in schema and len(schema) > 1:  # 3.0 ignores whatever stands beside a reference
        schema["allOf"] = [{"$ref": schema.pop("$ref")}]
    return schema


def as_version_3_0(document: Json) -> Json:
    def spell_out(schema: Json) -> Json:
        """In 3.0, `nullable` cannot loosen a schema that is only referred to."""
        plain = _without_null(schema)
        if plain is schema or "$ref" not in plain:
            return schema
        target = document["components"]["schemas"][plain.pop("$ref").removeprefix(_SCHEMAS)]
        copy: Json = _each_schema(target, spell_out, is_schema=True)
        del copy["title"]
        return copy | plain | {"nullable": True}

    older: Json = _each_schema(_each_schema(document, spell_out), _older)
    return older | {"openapi": "3.0.3"}
