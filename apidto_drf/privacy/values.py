"""Finding the sensitive values that a failed request had in hand, without a query or a read."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from decimal import Decimal
from enum import Enum
from types import FrameType, ModuleType
from typing import Any
from urllib.parse import parse_qsl

import attrs
import orjson
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.views import View
from rest_framework.request import Request

from apidto.dto.redaction import texts_in
from apidto.dto.relationships import ToMany, ToOne
from apidto.factories.data import DTOData
from apidto.filters import Condition, Filter, FilterSyntaxError
from apidto.filters.parser import parse_within
from apidto.query.parameters import FILTER
from apidto_drf import conf
from apidto_drf.privacy.fields import Sensitive
from apidto_drf.privacy.tracebacks import chain_of, frames_of, module_of

_LIBRARIES = ("apidto", "apidto_drf", "django", "rest_framework")
_MACHINERY = (type, ModuleType, View, Request, HttpRequest, FrameType)
_MOST_PARTS = 200_000


class TooMuch(Exception):
    """There is more data than is worth searching for one error."""


def sent_by_client(view: Any) -> list[Any]:
    """The body and the query, both as they were written and as the handler got them."""
    request = view.request
    pairs = parse_qsl(request.META.get("QUERY_STRING", ""))
    sent: list[Any] = [{name: value} for name, value in pairs]
    with suppress(FilterSyntaxError):
        written = ",".join(value for name, value in pairs if name == FILTER)
        sent.append(parse_within(written, conf.current().limits))
    with suppress(orjson.JSONDecodeError):
        sent.append(orjson.loads(vars(request).get("body", b"")))
    exchange = getattr(view, "_exchange", None)
    return [*sent, vars(request).get("_form"), request.query.filter, exchange and exchange.dto]


def held_by_server(view: Any, exception: BaseException) -> list[Any]:
    """The user, what the view holds, and the variables of the project's own code."""
    held = [vars(view.request).get("_user"), vars(view)]
    for each in chain_of(exception):
        held += [each.args, vars(each)]
        for frame in frames_of(each):
            if module_of(frame).partition(".")[0] not in _LIBRARIES:
                held.append(dict(frame.f_locals))
    return held


def texts_among(roots: Iterable[Any], sensitive: Sensitive | None) -> set[str]:
    """How the sensitive values under these roots may be written. With None, all of the values."""
    texts: set[str] = set()
    # Holding each object keeps its id() from being used again.
    seen: dict[tuple[int, bool], Any] = {}
    pending = [(root, sensitive is None) for root in roots]
    names = sensitive.names if sensitive else frozenset()
    while pending:
        value, secret = pending.pop()
        if (id(value), secret) in seen:
            continue
        seen[id(value), secret] = value
        if len(seen) + len(pending) > _MOST_PARTS:
            raise TooMuch
        parts = _parts(value)
        if parts is None:
            texts.update(texts_in(value) if secret else ())
            continue
        # A model's own text may take a query, and its fields are among its parts.
        kind: Any = type(value)
        if secret and kind.__str__ is not object.__str__ and not issubclass(kind, Model):
            texts.add(str(value))
        for name, part in parts:
            # A form and a filter name a nested field by its path.
            marked = isinstance(name, str) and name.rpartition(".")[2] in names
            pending.append((part, secret or marked))
        if secret and isinstance(value, Mapping):
            texts.update(key for key in value if isinstance(key, str) and key not in names)
    return texts


def _parts(value: Any) -> Iterable[tuple[Any, Any]] | None:
    """What a value holds, by name where it has names. None for a value that is only itself."""
    # Unlike isinstance(), this does not make a lazy object load.
    kind = type(value)
    if issubclass(kind, str | bytes | int | float | Decimal | Enum):
        return None
    if issubclass(kind, dict):
        return dict.items(value)
    if issubclass(kind, list | tuple | set | frozenset):
        return ((None, item) for item in value)
    if issubclass(kind, QuerySet):
        return [(None, value._result_cache)]
    if issubclass(kind, Model):
        return [*vars(value).items(), (None, value._state.fields_cache)]
    if kind is Condition:
        return [(value.field, value.value)]
    if kind is DTOData:
        return value.as_builtins().items()  # type: ignore[no-any-return]
    if kind.__name__ == "SimpleLazyObject":
        return [(None, vars(value).get("_wrapped"))]
    ours = kind.__module__.partition(".")[0] in _LIBRARIES
    if issubclass(kind, _MACHINERY) or (ours and not issubclass(kind, Filter | ToOne | ToMany)):
        return ()
    return list(_attributes(value)) or None


def _attributes(value: Any) -> Iterator[tuple[str, Any]]:
    kind = type(value)
    if attrs.has(kind):
        names = [field.name for field in attrs.fields(kind)]
    elif is_dataclass(kind):
        names = [field.name for field in fields(kind)]
    else:
        names = list(getattr(kind, "__struct_fields__", ()))
    yield from ((name, getattr(value, name, None)) for name in names)
    if not names and not callable(value):
        # Libraries keep their sessions and registries in private attributes.
        for name, part in getattr(value, "__dict__", {}).items():
            if not name.startswith("_") or name == "_secret_value":
                yield name, part
