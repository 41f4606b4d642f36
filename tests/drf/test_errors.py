import uuid

import pytest
from django.core import exceptions as django
from django.http import Http404
from rest_framework import exceptions as drf

from apidto import api_dto, field
from apidto_drf import ApiError, Conflict, InvalidInput
from apidto_drf.testing import document
from tests.app.models.basic import Novel
from tests.drf.shelf import JSON_API, Kinds, recording, sources, viewset


@api_dto(Kinds.POEM)
class Renamed:
    title: str = field(default="", name="heading")


class Unpaid(ApiError):
    status, code, title = 402, "unpaid", "Payment is due."


@pytest.fixture
def raising(serve, db):
    def raising(exception):
        def handler(request, request_dto):
            Novel.objects.create(title="If")
            raise exception

        api = serve(poems=viewset("create", handler, ingress_dto_type=Renamed))
        api.raise_request_exception = False
        response = api.post("/api/poems", document("poem"))
        assert (response["Content-Type"], Novel.objects.count()) == (JSON_API, 0)
        return response

    return raising


def test_an_error_has_all_its_members(raising):
    response = raising(Unpaid("Pay.", pointer="/data", meta={"due": 3}, headers={"X-Due": "3"}))
    (error,) = response.json()["errors"]
    assert uuid.UUID(error.pop("id")).version == 4
    assert (response.status_code, response["X-Due"]) == (402, "3")
    assert error == {
        "status": "402",
        "code": "unpaid",
        "title": "Payment is due.",
        "detail": "Pay.",
        "source": {"pointer": "/data"},
        "meta": {"due": 3},
    }


def test_the_status_can_be_an_integer(raising, settings):
    settings.APIDTO = {"INTEGER_ERROR_STATUS": True}
    (error,) = raising(InvalidInput()).json()["errors"]
    assert (error["status"], error["code"], error["title"]) == (400, "invalid", "Invalid input.")


@pytest.mark.parametrize(
    ("exception", "status", "code"),
    [
        (Http404(), 404, "not_found"),
        (Novel.DoesNotExist(), 404, "not_found"),
        (django.PermissionDenied(), 403, "permission_denied"),
        (django.BadRequest(), 400, "invalid"),
        (django.SuspiciousOperation(), 400, "invalid"),
        (drf.NotFound(), 404, "not_found"),
        (drf.PermissionDenied("No.", "closed"), 403, "closed"),
        (drf.Throttled(3), 429, "throttled"),
        (drf.ValidationError({}), 400, "invalid"),
        (ExceptionGroup("", [Conflict(), Unpaid()]), 400, "conflict"),
    ],
)
def test_known_exceptions_keep_their_meaning(raising, exception, status, code):
    response = raising(exception)
    assert (response.status_code, response.json()["errors"][0]["code"]) == (status, code)


@pytest.mark.parametrize(
    ("kind", "other"),
    [(drf.ValidationError, "non_field_errors"), (django.ValidationError, "__all__")],
)
def test_validation_errors_point_at_wire_names(raising, kind, other):
    response = raising(kind({"title": ["Taken."], other: ["Odd."]}))
    assert sources(response) == (400, ["/data/attributes/heading", "/data"])


@pytest.mark.parametrize(
    "exception",
    [
        KeyError("secret"),
        ExceptionGroup("secret", [Conflict("secret"), KeyError()]),
        Conflict("secret", meta={"unsendable": object()}),
        Conflict("secret", headers={"X-Split": "a\nb"}),
    ],
)
def test_a_crash_is_logged_and_signalled_and_reveals_nothing(raising, exception, caplog, settings):
    settings.DEBUG = True
    response = raising(exception)
    (error,) = response.json()["errors"]
    (record,) = [each for each in caplog.records if each.name == "apidto"]
    assert (response.status_code, error["code"], response["revision"]) == (
        500,
        "server_error",
        "2020-01-01",
    )
    assert error["id"] in record.getMessage()
    # Django's test client learns of the exception through `got_request_exception`.
    assert response.exc_info[1] is record.exc_info[1]
    assert b"secret" not in response.content


def test_a_bad_host_is_refused_before_the_handler_runs(serve):
    poems, received = recording("create", Renamed)
    response = serve(poems=poems).post("/api/poems", document("poem"), HTTP_HOST="a b")
    assert (response.status_code, received) == (400, [])
