"""Values that arrive as text: in a URL, a query string or a form."""

import re
from typing import Any

from apidto.convert.scalar_readers import NUMBER
from apidto.dto.shapes import Choice, ListOf, OneOf, Scalar, Shape

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_BOOLEANS = {"true": True, "false": False}


def from_text(shape: Shape, text: str) -> Any:
    """The JSON value that text spells for a shape. Other text is left for its hook."""
    core = shape.core
    if isinstance(core, ListOf):
        return [from_text(core.item, item) for item in text.split(",")] if text else []
    if isinstance(core, OneOf):
        values = [from_text(member, text) for member in core.members]
        return next((value for value in values if value is not text), text)
    if isinstance(core, Choice):
        spelled = {str(v).lower() if type(v) is bool else str(v): v for v in core.values}
        return spelled.get(text, text)
    cls = core.cls if isinstance(core, Scalar) else None
    if cls is bool:
        return _BOOLEANS.get(text.lower(), text)
    if cls in (int, float) and NUMBER.fullmatch(text):
        return int(text) if _INTEGER.fullmatch(text) else float(text)
    return text
