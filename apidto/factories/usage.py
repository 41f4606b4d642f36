"""What a handler's annotations ask of a factory."""

import dataclasses
import typing
from collections.abc import Iterator, Sequence
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin

from apidto.dto.annotations import is_collection_type
from apidto.dto.scope import Unknown
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.factories.abstract import Factory, check_complete
from apidto.factories.config import DTOConfig
from apidto.factories.context import NeedsData, Types, Use
from apidto.factories.data import DTOData
from apidto.factories.derivation import derive
from apidto.factories.envelopes import Envelope, wrapped
from apidto.factories.pagination import ClassicPagination, CursorPagination, OffsetPagination
from apidto.factories.subclasses import building

_PAGINATIONS = (ClassicPagination, CursorPagination, OffsetPagination)
_RESPONSES = ("HttpResponseBase", "JsonApiResponse")


class Intake(NamedTuple):
    """How the body becomes the handler's `request_dto`."""

    many: bool = False
    """Whether the body is an array."""
    records: bool = False
    """Whether the table builds records, which wait until their references are checked."""
    as_data: bool = False
    container: type = list
    """What holds the items of an array."""


class Output(NamedTuple):
    table: FieldTable | None
    wrapped: bool = False
    envelope: Envelope | None = None


def _is_open(annotation: Any) -> bool:
    """Whether an annotation says nothing that can be checked."""
    cls = get_origin(annotation) or annotation
    return cls in (Any, object) or (isinstance(cls, type) and issubclass(cls, Unknown))


def _is_data(annotation: Any) -> bool:
    cls = get_origin(annotation) or annotation
    return cls is DTOData or (_is_open(cls) and cls.__name__ == "DTOData")


def _first(annotation: Any) -> Any:
    return next(iter(get_args(annotation)), Any)


def _leaves(annotation: Any) -> Iterator[Any]:
    """The types of the items in an annotation, through unions and collections."""
    origin = get_origin(annotation)
    if origin in (typing.Union, UnionType):
        for member in get_args(annotation):
            yield from _leaves(member)
    elif origin is typing.Annotated or is_collection_type(annotation) or _is_data(annotation):
        yield from _leaves(_first(annotation))
    elif annotation not in (None, type(None)) and not _is_open(annotation):
        yield annotation


def _is_model(annotation: Any, model: type) -> bool:
    cls = get_origin(annotation) or annotation
    return isinstance(cls, type) and issubclass(cls, model)


def _is_envelope(annotation: Any, model: type) -> bool:
    if _is_model(annotation, model) or not dataclasses.is_dataclass(get_origin(annotation)):
        return False
    return sum(_holds(argument, model) for argument in get_args(annotation)) == 1


def _holds(annotation: Any, model: type) -> bool:
    return _is_model(annotation, model) or any(_holds(x, model) for x in get_args(annotation))


def check_no_config(annotation: Any) -> None:
    """A handler's annotation configures nothing, so its exclusions would not hold."""
    for argument in get_args(annotation):
        if isinstance(argument, DTOConfig):
            raise DeclarationError(
                "A DTOConfig in a handler's annotation has no effect. Give it to the factory, "
                "as DataclassDTO[Annotated[Model, config]]."
            )
        check_no_config(argument)


def check_annotation(factory: Factory, annotation: Any, what: str) -> None:
    check_complete(factory)
    model = factory._model
    for leaf in _leaves(annotation):
        sendable = what != "request_dto" and (_is_response(leaf) or _is_envelope(leaf, model))
        if not (_is_model(leaf, model) or sendable):
            raise DeclarationError(
                f"{factory.__name__} is for {model.__name__}, but {what} is annotated as "
                f"{getattr(leaf, '__name__', leaf)}. Annotate it as {model.__name__}, "
                "or use the factory of that type."
            )


def _container(annotation: Any) -> type:
    cls = get_origin(annotation) or annotation
    if issubclass(list, cls):
        return list
    if cls is tuple and get_args(annotation)[1:] == (...,):
        return tuple
    raise DeclarationError("An array arrives as list[Model] or tuple[Model, ...]. Ask for one.")


def intake_of(factory: Factory, annotation: Any, types: Types) -> tuple[FieldTable, Intake]:
    """Without an annotation, the handler gets the model if a body alone can build it."""
    many = is_collection_type(annotation)
    item = _first(annotation) if many else annotation
    if _is_data(item) and is_collection_type(_first(item)):
        raise DeclarationError("DTOData holds one model. Annotate a list as list[DTOData[...]].")
    intake = Intake(many, container=_container(annotation) if many else list)
    known = None if factory.config.resource is None else types
    if many and known:
        raise DeclarationError(
            f"A document holds one resource, but {factory.__name__} gets a list."
        )
    factory = building(factory, _first(item) if _is_data(item) else item)
    if not _is_data(item):
        try:
            table = derive(factory, Use.MODEL, known)
            if not (table.relationships or factory._traits.screened):
                return table, intake
            return derive(factory, Use.DATA, known), intake._replace(records=True)
        except NeedsData:
            if not _is_open(item):
                raise
    return derive(factory, Use.DATA, known), intake._replace(records=True, as_data=True)


def output_of(factory: Factory, returns: Sequence[Any], types: Types) -> Output:
    table = derive(factory, Use.OUTPUT, None if factory.config.resource is None else types)
    envelopes = [x for each in returns for x in _leaves(each) if _is_envelope(x, factory._model)]
    if not envelopes:
        return Output(table)
    data = [each for each in returns if not all(map(_is_response, _leaves(each)))]
    if data != envelopes[:1]:
        raise DeclarationError("An envelope must be all that its handler returns. Return only it.")
    sent, envelope = wrapped(envelopes[0], factory._model, table, factory._frame)
    return Output(sent, True, envelope)


def _is_response(leaf: Any) -> bool:
    return any(base.__name__ in _RESPONSES for base in getattr(leaf, "__mro__", ()))


def paginated(table: FieldTable, returns: Sequence[Any]) -> Output:
    """A DTO that was written by hand knows no model, so only the stock envelopes are clear."""
    for annotation in returns:
        origin: Any = get_origin(annotation)
        if origin in _PAGINATIONS:
            sent, envelope = wrapped(origin[(*get_args(annotation)[:-1], _Item)], _Item, table)
            return Output(sent, True, envelope)
    return Output(table)


class _Item:
    pass
