"""How a new OpenAPI document or JSON schema would break a client of an old one.

Each function yields its faults, as `where: what`. Additions are no faults.
"""

import math

_NOTES = {"title", "description", "examples", "deprecated", "writeOnly", "$defs"}
_STRUCTURE = {"type", "enum", "default", "properties", "required", "items"}
_FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_ANY_TYPE = {"object", "array", "string", "number", "integer", "boolean", "null"}


def document_faults(old, new):
    schemas = _Schemas(old, new)
    for path, methods in old["paths"].items():
        for where, before, after in _pairs(methods, new["paths"].get(path, {}), path):
            if after is None:
                yield f"{where}: is gone"
            else:
                yield from _operation_faults(before, after, where, schemas)


def input_faults(old, new):
    """For two schemas that stand alone."""
    return _Schemas(old, new).faults(old, new, "", is_input=True)


def _pairs(old, new, where):
    return ((f"{where} {name}", value, new.get(name)) for name, value in old.items())


def _operation_faults(old, new, where, schemas):
    if old["operationId"] != new["operationId"]:
        yield f"{where}: operationId was {old['operationId']}"
    ways = new.get("security") or [{}]
    if {} not in ways and any(way not in ways for way in old.get("security") or [{}]):
        yield f"{where}: takes fewer kinds of credentials"
    yield from schemas.faults(_parameters(old), _parameters(new), where, is_input=True)
    before, after = old.get("requestBody", {}), new.get("requestBody", {})
    if after.get("required") and not before.get("required"):
        yield f"{where}: the body is now required"
    yield from _message_faults(before, after, where, schemas, is_input=True)
    for place, before, after in _pairs(old["responses"], new["responses"], where):
        if after is None:
            yield f"{place}: is gone"
        else:
            yield from _message_faults(before, after, place, schemas, is_input=False)


def _parameters(operation):
    """As the fields of one object."""
    named = {f"{each['in']}:{each['name']}": each for each in operation.get("parameters", ())}
    return {
        "properties": {name: each["schema"] for name, each in named.items()},
        "required": [name for name, each in named.items() if each.get("required")],
    }


def _message_faults(old, new, where, schemas, is_input):
    for part in ("content", "headers"):
        for place, before, after in _pairs(old.get(part, {}), new.get(part, {}), where):
            if after is None:
                yield f"{place}: is gone"
            elif "schema" in before:
                yield from schemas.faults(
                    before["schema"], after.get("schema", {}), place, is_input
                )


class _Schemas:
    def __init__(self, old_root, new_root):
        self.old_root, self.new_root = old_root, new_root
        self.seen = set()

    def faults(self, old, new, where, is_input):
        """An input must accept all that it did. An output must give all that it did."""
        if "$ref" in old or "anyOf" in old:  # Each model once, which also ends a recursive one.
            if (visit := repr((old, new, is_input))) in self.seen:
                return
            self.seen.add(visit)
        old, new = _flat(old, self.old_root), _flat(new, self.new_root)
        for fault in (_input_faults if is_input else _output_faults)(old, new):
            yield f"{where}: {fault}"
        if lost := [
            value for value in old.get("enum", ()) if value not in new.get("enum", [value])
        ]:
            yield f"{where}: lost the values {lost}"
        fields = _pairs(old.get("properties", {}), new.get("properties", {}), where)
        for place, before, after in fields:
            if after is None:
                yield f"{place}: is gone"
            else:
                yield from self.faults(before, after, place, is_input)
        if "items" in old or "items" in new:
            yield from self.faults(
                old.get("items", {}), new.get("items", {}), f"{where}[]", is_input
            )


def _flat(schema, root):
    """One spelling: no reference, `const` or `anyOf` with null, and the types as a set."""
    schema = dict(schema)
    if "$ref" in schema:
        target = root
        for step in schema.pop("$ref").split("/")[1:]:
            target = target[step]
        return _flat(target | schema, root)
    options = schema.get("anyOf", ())
    if len(options) == 2 and {"type": "null"} in options:
        [other] = (option for option in schema.pop("anyOf") if option != {"type": "null"})
        schema = _flat(other | schema, root)
        return schema | {"type": schema["type"] | {"null"}}
    if "const" in schema:
        schema["enum"] = [schema.pop("const")]
    types = schema.get("type", _ANY_TYPE)
    types = {types} if isinstance(types, str) else set(types)
    return schema | {"type": types | {"integer"} if "number" in types else types}


def _input_faults(old, new):
    if lost := old["type"] - new["type"]:
        yield f"no longer takes {sorted(lost)}"
    if "enum" in new and "enum" not in old:
        yield "now takes only listed values"
    if "default" in old and old["default"] != new.get("default"):
        yield f"the default was {old['default']!r}"
    for name in sorted(set(new.get("required", ())) - set(old.get("required", ()))):
        yield f"{name} is now required"
    for keyword in sorted(new.keys() - _NOTES - _STRUCTURE):
        if not _is_as_loose(keyword, old, new[keyword]):
            yield f"{keyword} is now {new[keyword]!r}"


def _is_as_loose(keyword, old, value):
    """A keyword that is not understood here may be dropped, but neither added nor changed."""
    inclusive = keyword.replace("exclusiveM", "m")
    exclusive = inclusive.replace("m", "exclusiveM", 1)
    if keyword in _FLOORS or keyword in _CEILINGS:
        sign = 1 if keyword in _FLOORS else -1
        # As pairs, so that at one value an exclusive bound is the tighter.
        bounds = [
            (sign * old[key], key == exclusive) for key in (inclusive, exclusive) if key in old
        ]
        return (sign * value, keyword == exclusive) <= max(bounds, default=(-math.inf, False))
    return old.get(keyword) == value or (keyword, value) == ("additionalProperties", True)


def _output_faults(old, new):
    if gained := new["type"] - old["type"]:
        yield f"may now be {sorted(gained)}"
    if "format" in old and old["format"] != new.get("format"):
        yield f"the format was {old['format']}"
    for name in sorted(set(old.get("required", ())) - set(new.get("required", ()))):
        yield f"{name} may now be missing"
