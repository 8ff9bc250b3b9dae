"""A Python name's interface as JSON, and how a new one would break callers of an old one.

Griffe does this between two source trees. Here the release is only a snapshot, and most
constructors are made at run time, by dataclasses and Pydantic.
"""

import builtins
import inspect
from importlib import import_module
from operator import attrgetter
from typing import Literal, get_args, get_origin

_PLAIN = (type(None), bool, int, float, str, bytes, tuple)
_SOME_DEFAULT = "..."  # one whose repr would differ from run to run


def load(line):
    """`module name` as `from module import name` gives it. The name may go on with `.member`."""
    module, name = line.split()
    __import__(module, fromlist=[name.partition(".")[0]])
    return attrgetter(name)(import_module(module))


def describe(thing, public=()):
    """Of a class's bases, only built-in ones and those named in `public` are promised."""
    if inspect.ismodule(thing):
        return {"kind": "module"}
    if get_origin(thing) is Literal:
        return {"kind": "literal", "values": list(get_args(thing))}
    if inspect.isclass(thing):
        bases = [base.__name__ for base in thing.__mro__[1:-1]]
        return {
            "kind": "class",
            "parameters": _parameters(thing),
            "bases": [name for name in bases if name in public or hasattr(builtins, name)],
            "abstract": sorted(getattr(thing, "__abstractmethods__", ())),
            "members": _members(thing),
        }
    if inspect.isroutine(thing) and callable(thing):  # a cached_property is a routine too
        kind = "coroutine" if inspect.iscoroutinefunction(thing) else "function"
        return {"kind": kind, "parameters": _parameters(thing)}
    return {"kind": "value"}


def _parameters(function):
    """Each as `name: [kind, default]`, in order. A required one has no default."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # an exception with the built-in constructor
        return {"args": ["VAR_POSITIONAL", None]}
    return {
        name: [each.kind.name, None if each.default is each.empty else _shown(each.default)]
        for name, each in parameters.items()
        if not name.startswith("_")
    }


def _shown(default):
    return repr(default) if isinstance(default, _PLAIN) else _SOME_DEFAULT


def _members(cls):
    """Fields and properties are alike to a reader. What libraries add is not ours to promise."""
    package = cls.__module__.partition(".")[0]
    ours = [base for base in cls.__mro__ if base.__module__.partition(".")[0] == package]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return {
        name: describe(member) if inspect.isroutine(member) else {"kind": "value"}
        for name in sorted(names - {"model_config", "model_post_init"})
        if not name.startswith("_")
        for member in [getattr(cls, name, None)]
    }


def interface_faults(old, new, where):
    if old["kind"] != new["kind"]:
        yield f"{where}: was a {old['kind']}, is a {new['kind']}"
        return
    for part in ("values", "bases"):
        if lost := [each for each in old.get(part, ()) if each not in new[part]]:
            yield f"{where}: lost the {part} {lost}"
    if added := [name for name in new.get("abstract", ()) if name not in old["abstract"]]:
        yield f"{where}: subclasses must now define {added}"
    for fault in _call_faults(old.get("parameters", {}), new.get("parameters", {})):
        yield f"{where}: {fault}"
    for name, member in old.get("members", {}).items():
        if name in new["members"]:
            yield from interface_faults(member, new["members"][name], f"{where}.{name}")
        else:
            yield f"{where}.{name}: is gone"


def _call_faults(old, new):
    for position, (name, (kind, default)) in enumerate(old.items()):
        if name not in new:
            yield f"the parameter {name} is gone"
            continue
        new_kind, new_default = new[name]
        if new_kind != kind and (kind, new_kind) != ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        elif "POSITIONAL" in kind and list(new).index(name) != position:
            yield f"{name} has moved"
        if default and (not new_default or default not in (new_default, _SOME_DEFAULT)):
            yield f"the default of {name} was {default}"
    for name, (kind, default) in new.items():
        if name not in old and not default and not kind.startswith("VAR"):
            yield f"{name} is new and required"
