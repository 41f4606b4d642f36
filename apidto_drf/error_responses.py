"""Turning any exception into JSON:API errors."""

import logging
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from typing import Any

from django import db
from django.core import exceptions as django
from django.core.signals import got_request_exception
from django.http import Http404, HttpRequest, HttpResponse
from rest_framework import exceptions as drf
from rest_framework.views import set_rollback

from apidto.dto.faults import Fault, ValidationError
from apidto.errors import ApiError, Forbidden, InvalidInput, NotFound, ServerError, TooLarge
from apidto.jsonapi.error_documents import error_object, overall_status
from apidto.jsonapi.inputs import NO_SUCH_RESOURCE
from apidto.revisions.operation import Operation
from apidto_drf import conf
from apidto_drf.conf import Config
from apidto_drf.orm.failures import refusal_for
from apidto_drf.privacy.censor import Censor
from apidto_drf.privacy.fields import sensitive_in
from apidto_drf.privacy.requests import mask_record
from apidto_drf.privacy.tracebacks import chain_of, from_database
from apidto_drf.request_log import note_caller
from apidto_drf.responses import json_response

logger = logging.getLogger("apidto")
logging.getLogger("django.request").addFilter(mask_record)

_TITLES = {status.value: f"{status.phrase.capitalize()}." for status in HTTPStatus} | {
    kind.status: kind.title for kind in (InvalidInput, Forbidden, TooLarge, ServerError)
}
_NON_FIELD = (django.NON_FIELD_ERRORS, "non_field_errors")


def refuse(view: Any, exception: Exception, operation: Operation | None) -> HttpResponse:
    """A view's `handle_exception`."""
    note_caller(view.request)
    set_rollback()
    if isinstance(exception, drf.NotAuthenticated | drf.AuthenticationFailed):
        if challenge := view.get_authenticate_header(view.request):
            exception.auth_header = challenge  # type: ignore[union-attr]
        else:
            exception.status_code = 403
    sensitive = sensitive_in(type(view), getattr(view, "_route", None))
    censor = sensitive and Censor(view, exception, sensitive)
    config, request = conf.current(), view.request._request
    try:
        if errors := errors_for(exception, operation):
            return _refusal(config, errors, exception, request, censor)
    except Exception as unsendable:  # The error's own meta or headers are at fault.
        return _crash(config, unsendable, request, censor)
    return _crash(config, exception, request, censor)


def errors_for(exception: BaseException, operation: Operation | None) -> list[ApiError] | None:
    """What to tell the client. None for an exception that nobody expected."""
    match exception:
        case ApiError():
            return [exception]
        case Fault():
            return [exception.kind(exception.detail, pointer=exception.pointer)]
        case ValidationError() | ExceptionGroup():
            parts = [errors_for(each, operation) for each in exception.exceptions]
            return None if None in parts else [error for part in parts for error in part or ()]
        case drf.ValidationError():
            return list(_field_errors(exception.detail, (), operation)) or [InvalidInput()]
        case django.ValidationError():
            by_field = hasattr(exception, "error_dict")
            messages = exception.message_dict if by_field else exception.messages
            return list(_field_errors(messages, (), operation)) or [InvalidInput()]
    error = _error_for(exception)
    return None if error is None else [error]


def _error_for(exception: BaseException) -> ApiError | None:
    match exception:
        case drf.APIException():
            return _from_drf(exception)
        case Http404():
            text = exception.args[0] if exception.args else None
            return NotFound(text if isinstance(text, str) else None)
        # One that is also an AttributeError is a missing related object, which is a bug.
        case django.ObjectDoesNotExist() if not isinstance(exception, AttributeError):
            return NotFound(NO_SUCH_RESOURCE)
        case django.PermissionDenied():
            return Forbidden(str(exception) or None)
        case django.RequestDataTooBig():
            return TooLarge("The body is larger than DATA_UPLOAD_MAX_MEMORY_SIZE.")
        case django.DisallowedHost():
            return InvalidInput("This server does not answer to that host.", header="Host")
        case django.BadRequest():
            return InvalidInput(str(exception) or None)
        case django.SuspiciousOperation():
            return InvalidInput("The request is malformed, or past one of the server's limits.")
        case db.Error():
            return refusal_for(exception)
    return None


def _from_drf(exception: drf.APIException) -> ApiError:
    detail: Any = exception.detail
    while isinstance(detail, list | dict):
        detail = next(iter(detail.values() if isinstance(detail, dict) else detail), "")
    error = ApiError(str(detail) or str(exception.default_detail))
    error.status = exception.status_code
    error.code = getattr(detail, "code", None) or exception.default_code
    error.title = _TITLES.get(error.status, ApiError.title)
    if challenge := getattr(exception, "auth_header", None):
        error.headers["WWW-Authenticate"] = challenge
    if (wait := getattr(exception, "wait", None)) is not None:
        error.headers["Retry-After"] = str(int(wait))
    return error


def _field_errors(
    messages: Any, path: tuple[str | int, ...], operation: Operation | None
) -> Iterator[ApiError]:
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from _field_errors(inner, path if key in _NON_FIELD else (*path, key), operation)
    elif isinstance(messages, list):
        for index, inner in enumerate(messages):
            yield from _field_errors(
                inner, path if isinstance(inner, str) else (*path, index), operation
            )
    else:
        text = str(messages)
        yield operation.blame(InvalidInput, text, path) if operation else InvalidInput(text)


def _refusal(
    config: Config,
    errors: Sequence[ApiError],
    exception: BaseException,
    request: HttpRequest,
    censor: Censor | None,
) -> HttpResponse:
    errors = errors[: config.limits.max_errors]
    headers = {name: value for error in errors for name, value in error.headers.items()}
    objects = [_object(config, error) for error in errors]
    if censor:
        objects = list(map(censor.for_client, errors, objects))
    response = json_response({"errors": objects}, overall_status(errors), headers=headers)
    outages = [each for error, each in zip(errors, objects, strict=True) if error.status == 503]
    if outages and any(map(from_database, chain_of(exception))):
        if censor:
            exception, request = censor.for_log(exception), censor.request()
        _log("The database is unavailable", outages[0], exception, request)
    return response


def _object(config: Config, error: ApiError) -> dict[str, Any]:
    return error_object(config.converter, error, integer_status=config.integer_error_status)


def _crash(
    config: Config, exception: BaseException, request: HttpRequest, censor: Censor | None
) -> HttpResponse:
    error = _object(config, ServerError("The error was logged under its id."))
    if censor:
        exception, request = censor.for_log(exception), censor.request()
    _log("Unexpected exception", error, exception, request)
    # Receivers read sys.exc_info(). Raising sets the context and adds a frame, so both go back.
    context, frames = exception.__context__, exception.__traceback__
    try:
        raise exception
    except BaseException:
        exception.__context__, exception.__traceback__ = context, frames
        got_request_exception.send_robust(sender=None, request=request)
    return json_response({"errors": [error]}, 500)


def _log(what: str, error: dict[str, Any], exception: BaseException, request: HttpRequest) -> None:
    extra = {"error_id": error["id"], "status_code": int(error["status"]), "request": request}
    logger.error(f"{what}, sent as error %s", error["id"], exc_info=exception, extra=extra)
