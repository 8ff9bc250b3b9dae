"""The guards' own logic: each break is named, and each addition passes."""

from abc import ABC, abstractmethod
from copy import deepcopy
from dataclasses import make_dataclass
from typing import Literal

import pytest
from pydantic import create_model

from tests.release.interface import describe, interface_faults
from tests.release.narrowing import document_faults, input_faults
from tests.release.stored import losses

GONE = object()
JSON = "application/json"
OPERATION = {
    "operationId": "plan",
    "security": [{"Key": []}],
    "parameters": [{"in": "query", "name": "wait", "schema": {"type": "number"}}],
    "requestBody": {"content": {JSON: {"schema": {"$ref": "#/In"}}}},
    "responses": {
        "200": {
            "headers": {"Location": {}},
            "content": {JSON: {"schema": {"$ref": "#/Out"}}, "csv": {}},
        }
    },
}
DOCUMENT = {
    "paths": {"jobs": {"post": OPERATION}},
    "In": {
        "required": ["days"],
        "properties": {
            "days": {"type": "integer"},
            "kind": {"enum": ["a", "b"], "default": "a"},
            "parts": {"type": "array", "items": {"$ref": "#/In"}},
        },
    },
    "Out": {
        "required": ["day"],
        "properties": {
            "day": {"type": "string", "format": "date"},
            "end": {"enum": ["done", "late"]},
            "next": {"anyOf": [{"$ref": "#/Out"}, {"type": "null"}]},
        },
    },
}
POST = "paths jobs post"


def assert_only(faults, expected):
    """`expected` is a part of every fault's text, or None where there must be no fault."""
    faults = list(faults)
    assert bool(faults) == bool(expected), faults
    assert all(expected in fault for fault in faults), faults


@pytest.mark.parametrize(
    ("place", "value", "fault"),
    [
        ("paths jobs", GONE, "jobs post: is gone"),
        (POST, GONE, "jobs post: is gone"),
        (f"{POST} operationId", "schedule", "operationId was plan"),
        (f"{POST} security", [{"Token": []}], "credentials"),
        (f"{POST} parameters", [], "query:wait: is gone"),
        (f"{POST} parameters 0 required", True, "query:wait is now required"),
        (f"{POST} parameters 0 schema maximum", 5, "maximum is now 5"),
        (f"{POST} requestBody", GONE, "application/json: is gone"),
        (f"{POST} requestBody required", True, "body is now required"),
        (f"{POST} responses 200", GONE, "200: is gone"),
        (f"{POST} responses 200 content csv", GONE, "csv: is gone"),
        (f"{POST} responses 200 headers", GONE, "Location: is gone"),
        ("In properties kind", GONE, "kind: is gone"),
        ("In required", ["days", "kind"], "kind is now required"),
        ("In properties kind enum", ["a"], "lost the values ['b']"),
        ("In properties kind default", "b", "default was 'a'"),
        ("In properties parts items", {"$ref": "#/Out"}, "parts[]"),
        ("Out properties end", GONE, "end: is gone"),
        ("Out required", [], "day may now be missing"),
        ("Out properties day type", ["string", "null"], "may now be ['null']"),
        ("Out properties day format", "date-time", "format was date"),
        ("Out properties end enum", ["done"], "lost the values ['late']"),
        ("paths stock", {"post": OPERATION}, None),
        (f"{POST} security", GONE, None),
        (f"{POST} responses 404", {}, None),
        ("In required", [], None),
        ("In properties name", {"type": "string"}, None),
        ("In properties kind enum", ["a", "b", "c"], None),
        ("In properties days description", "In days.", None),
        ("Out properties name", {"type": "string"}, None),
        ("Out required", ["day", "end"], None),
        ("Out properties end enum", ["done", "late", "early"], None),
        ("Out properties next", {"$ref": "#/Out"}, None),
    ],
)
def test_documents(place, value, fault):
    node = new = deepcopy(DOCUMENT)
    *steps, last = place.split()
    for step in steps:
        node = node[int(step) if isinstance(node, list) else step]
    if value is GONE:
        del node[last]
    else:
        node[last] = value
    assert_only(document_faults(DOCUMENT, new), fault)


@pytest.mark.parametrize(
    ("loose", "tight"),
    [
        ({"type": "number"}, {"type": "integer"}),
        ({"anyOf": [{"type": "string"}, {"type": "null"}]}, {"type": "string"}),
        ({}, {"enum": [1]}),
        ({"enum": [1, 2]}, {"const": 1}),
        ({}, {"minimum": -5}),
        ({"minimum": 0}, {"minimum": 1}),
        ({"minimum": 0}, {"exclusiveMinimum": 0}),
        ({"exclusiveMinimum": 0}, {"minimum": 1}),
        ({"maximum": 2}, {"maximum": 1}),
        ({"maximum": 1}, {"exclusiveMaximum": 1}),
        ({"minItems": 1}, {"minItems": 2}),
        ({"maxLength": 9}, {"maxLength": 8}),
        ({}, {"pattern": "^a"}),
        ({}, {"items": {"type": "string"}}),
        ({}, {"uniqueItems": True}),
        ({"additionalProperties": True}, {"additionalProperties": False}),
    ],
)
def test_an_input_may_only_be_loosened(loose, tight):
    assert len(list(input_faults(loose, tight))) == 1
    assert list(input_faults(tight, loose)) == list(input_faults(tight, tight)) == []


def holder(*bases, **members):
    return type("Holder", bases, members)


async def awaited(a):
    pass


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (lambda a, b: 0, lambda a: 0, "b is gone"),
        (lambda a, b: 0, lambda b, a: 0, "has moved"),
        (lambda a=1: 0, lambda b=1, a=1: 0, "a has moved"),
        (lambda a: 0, lambda *, a: 0, "a is now KEYWORD_ONLY"),
        (lambda a: 0, lambda a, /: 0, "a is now POSITIONAL_ONLY"),
        (lambda a: 0, lambda a, *, b: 0, "b is new and required"),
        (lambda a=1: 0, lambda a=2: 0, "default of a was 1"),
        (lambda a=None: 0, lambda a: 0, "default of a was None"),
        (lambda a=print: 0, lambda a: 0, "default of a"),
        (lambda a: 0, awaited, "is a coroutine"),
        (Literal["a", "b"], Literal["a"], "lost the values ['b']"),
        (holder(ValueError), holder(Exception), "lost the bases ['ValueError']"),
        (holder(run=lambda self: 0), holder(), "run: is gone"),
        (holder(holder(run=lambda self: 0)), holder(run=lambda self, a: 0), "a is new"),
        (holder(run=lambda self: 0), holder(run=property()), "is a value"),
        (holder(ABC), holder(ABC, run=abstractmethod(lambda self: 0)), "must now define"),
        (make_dataclass("A", ["a", "b"]), make_dataclass("A", ["a"]), "is gone"),
        (create_model("A", a=int), create_model("A", a=int, b=int), "b is new and required"),
        (create_model("A", a=(int, 1)), create_model("A"), "is gone"),
        (lambda a: 0, lambda a=1, b=2, *more, c=3: 0, None),
        (lambda *, a, b: 0, lambda b, a: 0, None),
        (Literal["a"], Literal["b", "a"], None),
        (holder(_run=lambda self: 0), holder(walk=lambda self: 0), None),
        (make_dataclass("A", ["a"]), make_dataclass("B", ["a", ("b", int, 0)]), None),
        (create_model("A", a=int), create_model("A", b=(int, 0), a=(int, 1)), None),
    ],
)
def test_python_interfaces(old, new, fault):
    assert_only(interface_faults(describe(old), describe(new), "name"), fault)


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        ({"plan": [{"cost": 1, "reason": "wear"}], "name": "May"}, None),
        ({"plan": [{}]}, "/plan/0/cost: is gone"),
        ({"plan": [{"cost": 2}]}, "was 1, is 2"),
        ({"plan": []}, "/plan: was"),
        ({"plan": None}, "/plan: was"),
    ],
)
def test_stored_answers(new, fault):
    assert_only(losses({"plan": [{"cost": 1}]}, new), fault)
