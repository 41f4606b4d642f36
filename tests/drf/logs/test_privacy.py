import logging
import sys
import traceback

import pytest
from asgiref.sync import async_to_sync
from django import db
from django.core import exceptions as django
from django.core.signals import got_request_exception
from django.http import Http404, HttpResponse
from django.test import AsyncClient
from django.views.debug import ExceptionReporter
from rest_framework import exceptions as drf
from rest_framework.response import Response

from apidto import ApiResource, DataClassification, ToOne, api_dto, field
from apidto import FilterOperators as Op
from apidto.dto.redaction import scrub
from apidto.errors import Unavailable
from apidto.factories import DTOData, dto_field
from apidto_drf import Conflict, InvalidInput, ModelApiViewSet, api_revision
from apidto_drf.privacy.censor import WITHHELD
from apidto_drf.testing import document
from tests.app.models.clinic import Patient, Visit
from tests.drf.factories.garden import derived
from tests.drf.shelf import Poem, refusal, viewset

pytestmark = pytest.mark.django_db

PII, DATE, PATIENT = DataClassification.PII, "2024-01-01", ApiResource("patient")
# Each holds "zq", which no other text in a report does.
SENT, STORED = "zqsent@example.com", "zqstored@example.com"
BODY = document("patient", {"ward": "east", "email": SENT}, id=1)
URL = "/api/patients/1"
FILTER = f'filter=equals(email,"{SENT}"),equals(ward,"east")'


@api_dto(PATIENT)
class Written:
    id: str
    ward: str = field(filter_operators={Op.EQUALS})
    email: str = field(data_classification=PII, filter_operators={Op.EQUALS})


Derived = derived(
    Patient,
    PATIENT,
    include={"id", "ward", "email"},
    fields={
        "ward": dto_field(filter_operators={Op.EQUALS}),
        "email": dto_field(data_classification=PII, filter_operators={Op.EQUALS}),
    },
)


def patients(handle, dto=Written):
    class Patients(ModelApiViewSet):
        resource = PATIENT
        queryset = Patient.objects.all()

        @api_revision(DATE, action="list", egress_dto_type=dto)
        @api_revision(DATE, action="retrieve", egress_dto_type=dto)
        @api_revision(DATE, action="partial_update", ingress_dto_type=dto, egress_dto_type=dto)
        @api_revision(DATE, action="destroy")
        def act(self, request, request_dto):
            return handle(self, request_dto)

    return Patients


def throw(exception, cause=None):
    raise exception from cause


def raising(make):
    return patients(lambda view, dto: throw(make(dto.email)))


@pytest.fixture(autouse=True)
def patient():
    return Patient.objects.create(id=1, ward="west", email=STORED)


@pytest.fixture
def api(serve, caplog):
    """A client, after whose requests no record, report or signal may hold a sensitive value."""
    caplog.set_level(logging.INFO)
    seen = []

    def report(request, exc_info):
        reporter = ExceptionReporter(request, *exc_info, is_email=True)
        data = reporter.get_traceback_data()
        variables = [frame.get("vars") for frame in data["frames"]]
        seen.extend([repr(request), str(variables), *traceback.format_exception(*exc_info)])
        seen.append(reporter.get_traceback_text().partition("Settings:")[0])

    def receive(request, **_):
        report(request, sys.exc_info())

    def api(**viewsets):
        client = serve(**viewsets)
        client.raise_request_exception = False
        return client

    got_request_exception.connect(receive)
    yield api
    got_request_exception.disconnect(receive)
    for record in caplog.get_records("call"):
        seen.append(repr(vars(record)))
        report(getattr(record, "request", None), record.exc_info or (None, None, None))
    assert seen
    assert [line for line in "\n".join(seen).splitlines() if "zqs" in line.lower()] == []


@pytest.fixture
def logged(caplog):
    def logged():
        (record,) = [each for each in caplog.records if each.name == "apidto"]
        return record.exc_info[1]

    return logged


class Custom(Exception):
    def __init__(self, *, who):
        self.who = who

    def __str__(self):
        return f"about {self.who}"


@pytest.mark.parametrize("dto", [Written, Derived])
def test_a_crash_keeps_all_but_the_sensitive_values(api, logged, dto):
    def handle(view, sent):
        raise ValueError(f"{sent.email} in {sent.ward} was {view.get_object().email}")

    assert api(patients=patients(handle, dto)).patch(URL, BODY).status_code == 500
    assert repr(logged()) == "ValueError('[redacted] in east was [redacted]')"
    assert traceback.extract_tb(logged().__traceback__)[-1].name == "handle"


def test_dto_data_is_searched(api, logged):
    class Patients(ModelApiViewSet):
        @api_revision(DATE, ingress_dto_type=Derived)
        def partial_update(self, request, request_dto: DTOData[Patient]):
            raise ValueError(request_dto.as_builtins()["email"])

    api(patients=Patients).patch(URL, BODY)
    assert str(logged()) == "[redacted]"


@pytest.mark.parametrize(
    ("make", "kind", "text"),
    [
        (KeyError, KeyError, "'[redacted]'"),
        (lambda v: Custom(who=v), Custom, "about [redacted]"),
        (lambda v: OSError(2, "Missing", v), OSError, "[Errno 2] Missing: '[redacted]'"),
        (lambda v: SyntaxError("bad", ("f", 1, 1, v)), Exception, "bad (f, line 1)"),
        (lambda v: ValueError(v.upper(), v.encode()), ValueError, "('[redacted]', b'[redacted]')"),
        (int, ValueError, "invalid literal for int() with base 10: '[redacted]'"),
    ],
)
def test_any_kind_of_exception_is_scrubbed(api, logged, make, kind, text):
    api(patients=raising(make)).patch(URL, BODY)
    assert (isinstance(logged(), kind), str(logged())) == (True, text)


def test_an_exception_that_cannot_be_copied_keeps_its_type_and_frames(api, logged):
    def make(value):
        error = ValueError(value)
        error.__notes__ = 3
        return error

    assert api(patients=raising(make)).patch(URL, BODY).status_code == 500
    assert repr(logged()) == f"ValueError('{WITHHELD}')"
    assert traceback.extract_tb(logged().__traceback__)[-1].name == "throw"


def test_a_value_of_the_projects_own_class_is_known_by_its_text(api, logged):
    class Address:
        def __init__(self):
            self.parts = (1, 2)

        def __str__(self):
            return STORED

    def handle(view, dto):
        view.row = {"email": Address()}
        raise ValueError(f"to {view.row['email']}")

    api(patients=patients(handle)).get(URL)
    assert str(logged()) == "to [redacted]"


def test_a_value_that_a_message_cuts_short_is_scrubbed(api, logged):
    body = document("patient", {"ward": "east", "email": SENT * 15}, id=1)
    api(patients=raising(int)).patch(URL, body)
    assert str(logged()) == "invalid literal for int() with base 10: '[redacted]"


def test_causes_notes_and_groups_are_scrubbed(api, logged):
    def handle(view, dto):
        member = TypeError(f"member {dto.email}")
        member.add_note(f"note {dto.email}")
        throw(ExceptionGroup(f"group {dto.email}", [member]), ValueError(f"cause {dto.email}"))

    api(patients=patients(handle)).patch(URL, BODY)
    (member,) = logged().exceptions
    texts = [logged().message, str(member), *member.__notes__, str(logged().__cause__)]
    assert texts == [f"{each} [redacted]" for each in ("group", "member", "note", "cause")]


@pytest.mark.parametrize("dto", [Written, Derived])
def test_only_sensitive_filter_values_are_scrubbed(api, logged, dto):
    rows = patients(lambda view, _: throw(ValueError(str(view.request.query.filter))), dto)
    api(patients=rows).get(f"/api/patients?{FILTER}")
    assert str(logged()) == 'equals(email,"[redacted]"),equals(ward,"east")'


def test_an_action_without_a_dto_hides_what_the_others_mark(api, logged):
    api(patients=patients(lambda view, _: throw(ValueError(view.get_object().email)))).delete(URL)
    assert str(logged()) == "[redacted]"


def test_a_related_row_in_a_variable_is_found(api, logged, patient):
    @api_dto(ApiResource("visit"))
    class VisitDto:
        id: str
        patient: ToOne[Written]

    def handle(request, dto):
        visit = Visit.objects.get()
        raise ValueError(visit.patient.email)

    Visit.objects.create(patient=patient)
    api(visits=viewset("list", handle, egress_dto_type=VisitDto)).get("/api/visits")
    assert str(logged()) == "[redacted]"


def test_a_database_error_keeps_only_its_code(api, logged):
    def handle(view, dto):
        try:
            db.connection.cursor().execute(f"SELECT {STORED[:8]}")
        except db.Error as error:
            raise RuntimeError(f"failed: {error}") from error

    api(patients=patients(handle)).get(URL)
    code = {"sqlite": "SQLITE_ERROR", "postgresql": "42703", "mysql": "1054"}[db.connection.vendor]
    assert str(logged()).startswith("failed: [redacted]")
    assert str(logged().__cause__.__cause__) == f"{code} {WITHHELD}"


def test_a_failure_while_writing_keeps_only_types_and_frames(api, logged):
    @api_dto(PATIENT)
    class Mistyped:
        id: str
        email: int = field(data_classification=PII)

    rows = viewset("list", lambda *_: Patient.objects.all(), egress_dto_type=Mistyped)
    assert api(patients=rows).get("/api/patients").status_code == 500
    assert repr(logged()) == f"ValueError('{WITHHELD}')"


def test_more_data_than_can_be_searched_withholds_the_text(api, logged):
    def handle(view, dto):
        rows = [{"email": STORED}, *range(300_000)]
        raise ValueError(rows[0])

    api(patients=patients(handle)).get(URL)
    assert str(logged()) == WITHHELD


@pytest.mark.parametrize(
    ("kind", "status"),
    [
        (Conflict, 409),
        (InvalidInput, 400),
        (drf.ValidationError, 400),
        (drf.PermissionDenied, 403),
        (django.ValidationError, 400),
        (django.PermissionDenied, 403),
        (Http404, 404),
    ],
)
def test_a_refusal_does_not_repeat_a_value(api, kind, status):
    response = api(patients=raising(lambda v: kind(f"{v} is taken."))).patch(URL, BODY)
    assert refusal(response) == (status, "[redacted] is taken.")


def test_a_returned_refusal_does_not_repeat_a_value(api):
    rows = patients(lambda view, _: Response({"detail": view.get_object().email}, 409))
    assert refusal(api(patients=rows).get(URL)) == (409, "[redacted]")


def test_meta_and_source_are_scrubbed(api):
    rows = raising(lambda v: Conflict(pointer=f"/email/{v}", meta={"by": [v, 3], v: None}))
    (error,) = api(patients=rows).patch(URL, BODY).json()["errors"]
    assert error["source"] == {"pointer": "/email/[redacted]"}
    assert error["meta"] == {"by": ["[redacted]", 3], "[redacted]": None}


def test_masking_does_not_confirm_a_guess(api):
    rows = patients(lambda view, dto: view.get_object() and throw(Conflict(f"No {dto.ward}.")))
    body = document("patient", {"ward": STORED, "email": SENT}, id=1)
    assert refusal(api(patients=rows).patch(URL, body)) == (409, f"No {STORED}.")


def test_the_readers_messages_stay_whole(api):
    body = document("patient", {"email": "required"}, id=1)
    response = api(patients=raising(ValueError)).patch(URL, body)
    assert refusal(response) == (400, "This field is required.")


@pytest.mark.parametrize("asgi", [False, True])
@pytest.mark.parametrize(("revision", "status"), [(DATE, 418), ("never", 400)])
def test_djangos_own_record_has_no_query(api, caplog, revision, status, asgi):
    client = api(patients=patients(lambda *_: HttpResponse(status=418)))
    get = async_to_sync(AsyncClient().get) if asgi else client.get
    url = f"/api/patients?{FILTER}"
    get(url, **({"headers": {"revision": revision}} if asgi else {"revision": revision}))
    (record,) = [each for each in caplog.records if each.name == "django.request"]
    assert (record.status_code, record.request.get_full_path()) == (status, "/api/patients")


def test_a_sensitive_id_leaves_the_path(api, logged, caplog):
    @api_dto(PATIENT)
    class ByEmail:
        id: str = field(source="email", data_classification=PII)

    def handle(request, dto):
        raise ValueError(request.path)

    api(patients=viewset("retrieve", handle, egress_dto_type=ByEmail)).get("/api/patients/zqsé")
    assert str(logged()) == "/api/patients/[redacted]"
    assert caplog.messages[-1] == "Internal Server Error: /api/patients/[redacted]"


def test_a_503_from_the_database_is_logged_under_its_id(api, logged, caplog):
    rows = patients(lambda *_: throw(Unavailable(), db.OperationalError(STORED)))
    (error,) = api(patients=rows).get(URL).json()["errors"]
    assert caplog.messages[0] == f"The database is unavailable, sent as error {error['id']}"
    assert (caplog.records[0].status_code, str(logged().__cause__)) == (503, WITHHELD)


def test_without_sensitive_fields_nothing_is_changed(serve, logged, caplog):
    original = db.ProgrammingError("near SELECT")
    rows = viewset("list", lambda *_: throw(original), egress_dto_type=Poem)
    with pytest.raises(db.ProgrammingError):
        serve(poems=rows).get("/api/poems?sort=title")
    assert logged() is original
    assert caplog.records[0].request.get_full_path() == "/api/poems?sort=title"


@pytest.mark.parametrize(
    ("text", "secrets", "scrubbed"),
    [
        ("abcdef!", {"abcd", "cdef"}, "[redacted]!"),
        ("secret", {"secret", "red"}, "[redacted]"),
        ("grade e", {"e", ""}, "grade [redacted]"),
    ],
)
def test_scrubbing_leaves_no_part_and_spoils_no_word(text, secrets, scrubbed):
    assert scrub(text, secrets) == scrubbed
