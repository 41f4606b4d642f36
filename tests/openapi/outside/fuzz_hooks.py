"""Hooks that schemathesis loads in its own process, from a directory that holds `ids.json`.

A schema cannot say which ids exist, or spell out the grammar of a filter or a CSV file. Left
alone, nearly every request would end in a 400 or a 404, and no successful response be checked.
"""

import csv
import io
import json
import random
from collections import Counter
from pathlib import Path
from urllib.parse import unquote

import schemathesis

IDS = json.loads(Path("ids.json").read_text())
"""The ids of each type's rows. The first is linked to others, and the rest may be deleted."""
TYPES = {
    "authors": "author",
    "books": "book",
    "reviews": "review",
    "tags": "tag",
    "catalog-items": "catalog-item",
    "catalog-variants": "catalog-variant",
    "catalog-categories": "catalog-category",
    "catalog-item-bulk-create-jobs": "catalog-item-bulk-create-job",
}
LITERALS = {
    "string": ["1", "", "Sea", "%_\\", "\N{BOOKS}", "9" * 30],
    "integer": [0, 3, -1, 1800, 2**31, 2**63 - 1],
    "number": [0, 7.5, -1e300, 1e-300],
    "boolean": [True, False],
    "null": [None],
}

calls = Counter()


@schemathesis.hook
def before_call(context, case, kwargs):
    label = case.operation.label
    calls[label] += 1
    # One request in four goes as it was generated.
    if calls[label] % 4 == 0 and not _deletes_a_seeded_row(case):
        return
    chance = random.Random(f"{label} {calls[label]}")
    if "id" in (case.path_parameters or {}):
        _aim_at_a_row(case)
    _fit_to_rows(case.body)
    if case.media_type == "text/csv" and isinstance(case.body, str):
        case.body = _sheet(case.body)
    if isinstance(case.query, dict):
        case.query.pop("page[cursor]", None)
        if "filter" in case.query:
            case.query["filter"] = _condition(case.operation, chance)


@schemathesis.hook
def after_call(context, case, response):
    if case.method.upper() == case.operation.method.upper():
        with open("calls.jsonl", "a") as log:
            print(json.dumps([case.operation.label, response.status_code]), file=log)


def _ids(case):
    return IDS[TYPES[case.path.split("/")[2]]]


def _deletes(case):
    return case.method.upper() == "DELETE" and case.path.endswith("{id}")


def _deletes_a_seeded_row(case):
    """schemathesis reuses ids from responses, and would delete what other operations need."""
    return _deletes(case) and unquote(str(case.path_parameters.get("id"))) in _ids(case)


def _aim_at_a_row(case):
    ids = _ids(case)
    if _deletes(case):
        case.path_parameters["id"] = ids.pop() if len(ids) > 1 else "0"
        return
    case.path_parameters["id"] = ids[0]
    data = case.body.get("data") if isinstance(case.body, dict) else None
    if case.path.endswith("{id}") and isinstance(data, dict) and "id" in data:
        data["id"] = ids[0]


def _fit_to_rows(value):
    """Related ids become those of real rows, and a unique value one that no row has."""
    if isinstance(value, dict):
        if value.keys() >= {"type", "id"} and value["type"] in list(IDS):
            value["id"] = IDS[value["type"]][0]
        if isinstance(value.get("author_id"), str):
            value["author_id"] = IDS["author"][0]
        if value.get("external_id") and isinstance(value["external_id"], str):
            value["external_id"] += f"-{calls.total()}"
        value = list(value.values())
    for member in value if isinstance(value, list) else ():
        _fit_to_rows(member)


def _sheet(summary):
    rows = [["title", "author_id", "price", "summary"], ["Emma", IDS["author"][0], "7.50", summary]]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _condition(operation, chance):
    parameters = operation.definition.raw["parameters"]
    filters = next(each["x-filters"] for each in parameters if "x-filters" in each)
    name = chance.choice(list(filters))
    operator, schema = chance.choice(filters[name]["operators"]), filters[name]["schema"]
    if operator == "has":
        return f"has({name})"
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    literal = chance.choice(schema.get("enum") or [v for each in types for v in LITERALS[each]])
    return f"{operator}({name},{json.dumps([literal] if operator == 'any' else literal)})"
