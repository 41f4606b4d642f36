"""The DTOs of a revision, of whichever kind, as its handler's annotations use them."""

import inspect
from typing import Any, Literal, NamedTuple

from apidto.dto.declarations import table_of
from apidto.dto.table import FieldTable
from apidto.errors import DeclarationError
from apidto.factories.abstract import is_factory
from apidto.factories.context import Types
from apidto.factories.interface import DTOInterface, HandlerContext, is_custom
from apidto.factories.usage import (
    Intake,
    Output,
    check_annotation,
    check_no_config,
    intake_of,
    output_of,
    paginated,
)
from apidto.jsonapi.media import JSON
from apidto.revisions.revision import Revision
from apidto.revisions.signatures import Signature


class CustomDto(NamedTuple):
    cls: type[DTOInterface]
    context: HandlerContext


def egress_of(revision: Revision) -> Any:
    """With no egress DTO, a factory that reads also writes."""
    ingress = revision.ingress_dto_cls
    return revision.egress_dto_cls or (ingress if is_factory(ingress) else None)


def custom_of(revision: Revision, dto_for: Literal["data", "return"]) -> CustomDto | None:
    dto = revision.ingress_dto_cls if dto_for == "data" else revision.egress_dto_cls
    if not is_custom(dto):
        return None
    if inspect.isabstract(dto):
        raise DeclarationError(
            f"{dto.__name__} must define {', '.join(sorted(dto.__abstractmethods__))}."
        )
    signature, handler = Signature(revision), revision.func
    context = HandlerContext(
        handler_id=f"{handler.__module__}.{handler.__qualname__}:{revision.action}@{revision}",
        dto_for=dto_for,
        annotation=signature.takes if dto_for == "data" else signature.result,
        request_encoding_type=dto.media_type or JSON,
    )
    return CustomDto(dto, context)


def _reads_annotations(dto: Any) -> bool:
    return is_factory(dto) or is_custom(dto)


def register(revision: Revision) -> None:
    """What can be done as soon as the ViewSet is defined, with no API around it."""
    if not (
        _reads_annotations(revision.ingress_dto_cls) or _reads_annotations(revision.egress_dto_cls)
    ):
        return
    ingress, egress = revision.ingress_dto_cls, egress_of(revision)
    for annotation in (
        Signature(revision).annotations if is_factory(ingress) or is_factory(egress) else ()
    ):
        check_no_config(annotation)
    if is_factory(ingress):
        check_annotation(ingress, Signature(revision).takes, "request_dto")
    for returned in Signature(revision).returns if is_factory(egress) else ():
        check_annotation(egress, returned, "the result")
    for custom in filter(None, (custom_of(revision, "data"), custom_of(revision, "return"))):
        custom.cls.on_registration(custom.context)


def read_by(revision: Revision, has_body: bool, types: Types) -> tuple[FieldTable | None, Intake]:
    dto = revision.ingress_dto_cls
    if _reads_annotations(dto) and not has_body:
        raise DeclarationError(
            f"{dto.__name__} reads a body, and this request has none. Pass it as egress_dto_type."
        )
    if is_factory(dto):
        return intake_of(dto, Signature(revision).takes, types)
    return None if dto is None or is_custom(dto) else table_of(dto), Intake()


def sent_by(revision: Revision, returns: list[Any], types: Types) -> Output:
    dto = egress_of(revision)
    if is_factory(dto):
        return output_of(dto, returns, types)
    return Output(None) if dto is None or is_custom(dto) else paginated(table_of(dto), returns)
