from typing import Any

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apidto import DeclarationError, api_dto, field
from apidto import FilterOperators as Op
from apidto.factories import ConnectionContext, DTOInterface
from apidto_drf import BaseApiViewSet, api_revision

pytestmark = pytest.mark.django_db


class Lines(DTOInterface):
    media_type = "text/plain"

    def bytes_to_data_type(self, raw):
        if not raw:
            raise ValueError("Send a line.")
        return self.connection_context.decode(raw).splitlines()

    def builtins_to_data_type(self, builtins):
        return [f"{name}={value!r}" for name, value in builtins.items()]

    def data_to_encodable_type(self, data):
        return "|".join(map(str, data))


@api_dto()
class WordQuery:
    word: str | None = field(default=None, filter_operators={Op.STARTS_WITH}, sortable=True)


class Words(Lines):
    def data_to_encodable_type(self, data):
        return " ".join(row["word"] for row in data)


def viewset(dto):
    class Notes(BaseApiViewSet):
        @api_revision("2024-01-01", ingress_dto_type=dto, egress_dto_type=dto)
        def create(self, request, request_dto: list[str]) -> tuple[str, ...]:
            return tuple(request_dto)

        @api_revision("2024-01-01", ingress_dto_type=WordQuery, egress_dto_type=Words)
        def list(self, request, request_dto):
            return ({"id": word, "word": word} for word in ("bee", "ant", "bat"))

    return Notes


@pytest.fixture
def api(serve):
    return serve(notes=viewset(Lines))


def post(api, body=b"a", media="text/plain", **extra):
    return api.post("/api/notes", body, content_type=media, **extra)


@pytest.mark.parametrize("media", ["text/plain", "application/json", "image/png"])
def test_any_body_but_a_form_arrives_as_bytes(api, media):
    response = post(api, b"a\nb", media)
    assert (response.status_code, response.content) == (201, b"a|b")


def test_a_form_arrives_as_builtins(api):
    response = post(api, b"a=1&b=2&b=3", "application/x-www-form-urlencoded")
    assert response.content == b"a='1'|b=['2', '3']"
    form = {"a": "1", "f": SimpleUploadedFile("f", b"\xff")}
    assert api.post("/api/notes", form, "multipart").content == rb"a='1'|f=b'\xff'"


@pytest.mark.parametrize(
    ("body", "detail"),
    [(b"", "Send a line."), (b"a\xff", "The body is not valid UTF-8 at byte 1.")],
)
def test_a_body_that_the_dto_refuses_is_a_400(api, body, detail):
    response = post(api, body)
    assert (response.status_code, response.json()["errors"][0]["detail"]) == (400, detail)


@pytest.mark.parametrize(
    ("declared", "value", "media", "content"),
    [
        (None, b"\xff", "application/octet-stream", b"\xff"),
        (None, {"a": [1]}, "application/json", b'{"a":[1]}'),
        ("application/geo+json", "a", "application/geo+json", b'"a"'),
        ("image/png", bytearray(b"\x89"), "image/png", b"\x89"),
        ("text/plain", "é", "text/plain; charset=utf-8", b"\xc3\xa9"),
        ("text/plain; charset=latin1", "é", "text/plain; charset=latin1", b"\xe9"),
    ],
)
def test_the_response_is_in_the_declared_type(serve, declared, value, media, content):
    class Fixed(Lines):
        media_type = declared

        def data_to_encodable_type(self, data):
            return value

    response = post(serve(notes=viewset(Fixed)))
    assert (response["Content-Type"], response.content) == (media, content)


def test_json_is_never_sent_as_another_type(serve, caplog):
    class Wrong(Lines):
        def data_to_encodable_type(self, data):
            return {}

    api = serve(notes=viewset(Wrong))
    api.raise_request_exception = False
    assert post(api).status_code == 500
    assert "must return bytes or str, not dict" in caplog.text


@pytest.mark.parametrize(
    ("accept", "status"),
    [("text/plain", 200), ("text/*", 200), ("*/*", 200), ("application/json", 406)],
)
def test_accept_is_checked_against_the_declared_type(api, accept, status):
    assert api.get("/api/notes", HTTP_ACCEPT=accept).status_code == status


def test_a_list_is_filtered_sorted_and_paged_only_as_asked(api):
    assert api.get("/api/notes").content == b"bee ant bat"
    assert api.get("/api/notes?sort=word&filter=starts-with(word,'b')").content == b"bat bee"
    assert api.get("/api/notes?sort=nope").status_code == 400
    first = api.get("/api/notes?sort=word&page[size]=2")
    second = api.get(first["Link"].removeprefix("<").removesuffix('>; rel="next"'))
    assert (first.content, second.content) == (b"ant bat", b"bee")


def test_each_use_is_registered_once_and_gets_an_instance_for_each_request(serve):
    registered, connected = [], []

    class Watched(Lines):
        on_registration = registered.append

        def __init__(self, connection_context):
            super().__init__(connection_context)
            connected.append(connection_context)

    api = serve(notes=viewset(Watched))
    for _ in range(2):
        assert post(api, b"\xe9", "text/csv; charset=latin1").content == "é".encode()
    assert [(c.dto_for, c.annotation, c.request_encoding_type) for c in registered] == [
        ("data", list[str], "text/plain"),
        ("return", tuple[str, ...], "text/plain"),
    ]
    handler_id = f"{__name__}.viewset.<locals>.Notes.create:create@2024-01-01"
    assert {context.handler_id for context in registered} == {handler_id}
    assert connected == 4 * [
        ConnectionContext(handler_id=handler_id, request_encoding_type="text/csv", charset="latin1")
    ]
    assert Watched.create_openapi_schema(registered[0]) == {}


def test_registration_can_refuse_an_annotation():
    class Picky(Lines):
        @classmethod
        def on_registration(cls, handler_context):
            if handler_context.annotation is not Any:
                raise DeclarationError("Picky takes no annotation.")

    with pytest.raises(DeclarationError, match="Picky takes no annotation"):
        viewset(Picky)


def test_the_abstract_methods_are_required():
    class Half(DTOInterface):
        def bytes_to_data_type(self, raw):
            return raw

    with pytest.raises(DeclarationError, match="builtins_to_data_type, data_to_encodable_type"):
        viewset(Half)
