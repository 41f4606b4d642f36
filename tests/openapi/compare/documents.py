"""Small documents, and their changes as lines."""

from apidto.openapi.compare import compare

TEXT = {"type": "string"}
SHORT = {"type": "string", "maxLength": 3}
JSON = "application/json"


def api(operation=None, path="/books", **top):
    operation = {"responses": {"200": {}}} | (operation or {})
    return {"openapi": "3.1.0", "paths": {path: {"get": operation}}} | top


def content(*names, schema=TEXT):
    return {"content": {name: {"schema": schema} for name in names or [JSON]}}


def parameter(name="q", place="query", schema=TEXT, **more):
    return {"name": name, "in": place, "schema": schema, **more}


def taking(*parameters, **top):
    return api({"parameters": list(parameters)}, **top)


def lines(old, new):
    """A breaking change starts with `!`."""
    return [f"{'!' * c.breaking}{c.location} {c.message}".strip() for c in compare(old, new)]


def places(old, new):
    """For changes of schemas, whose wording is tested with the schemas."""
    return [f"{'!' * change.breaking}{change.location}" for change in compare(old, new)]
