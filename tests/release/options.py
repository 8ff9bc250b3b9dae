"""The command's flags and the settings as a JSON schema, to be compared as a request is."""

import argparse

from app.cli import _parser
from app.settings import Settings


def describe_options():
    prefix, schema = Settings.model_config["env_prefix"], Settings.model_json_schema()
    variables = {prefix + name.upper(): field for name, field in schema["properties"].items()}
    return {
        "properties": {"millwright": _flags(_parser()), **variables},
        "required": [prefix + name.upper() for name in schema.get("required", ())],
    }


def _flags(parser):
    flags, required = {}, []
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            flags |= {name: _flags(command) for name, command in action.choices.items()}
            continue
        kind = {int: "integer", float: "number"}.get(action.type, "string")
        flag = {"type": "boolean" if action.nargs == 0 else kind, "default": action.default}
        for name in action.option_strings or [action.dest]:
            flags[name] = flag | ({"enum": list(action.choices)} if action.choices else {})
            required += [name] * action.required
    return {"properties": flags, "required": required}
