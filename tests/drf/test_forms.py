from dataclasses import dataclass
from typing import Literal

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st
from rest_framework.authentication import SessionAuthentication

from apidto import UNSET, ApiResource, Unset, api_dto
from apidto.factories import DataclassDTO
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.testing import ApiClient

pytestmark = pytest.mark.django_db

URL_ENCODED = "application/x-www-form-urlencoded"
MULTIPART = "multipart/form-data; boundary=B"


@api_dto()
class Count:
    kind: Literal[1]
    value: int


@api_dto()
class Word:
    kind: Literal[2]
    value: str


@api_dto()
class Order:
    name: str | Unset = UNSET
    size: int | Unset = UNSET
    age: int | Unset | None = UNSET
    gift: bool | Unset = UNSET
    tags: list[str] | Unset = UNSET
    counts: list[Count] | Unset = UNSET
    labels: dict[str, int] | Unset = UNSET
    either: Count | Word | Unset = UNSET


@dataclass
class Address:
    zip: int


@dataclass
class Person:
    name: str
    address: Address
    scores: list[int]
    admin: bool = False


@api_dto(ApiResource("slip"))
class Slip:
    name: str


def echo(dto):
    class Echo(BaseApiViewSet):
        authentication_classes = (SessionAuthentication,)

        @api_revision("2024-01-01", ingress_dto_type=dto)
        def create(self, request, request_dto):
            return request_dto

    return Echo


def reads_post(get_response):
    def middleware(request):
        request.POST.get("name")
        for file in request.FILES.values():
            file.read()
        return get_response(request)

    return middleware


@pytest.fixture
def api(serve):
    return serve(orders=echo(Order), people=echo(DataclassDTO[Person]), slips=echo(Slip))


@pytest.fixture(params=[[], [f"{__name__}.reads_post"]], ids=["alone", "after middleware"])
def middleware(request, settings):
    settings.MIDDLEWARE = request.param


def part(name, value, more=b""):
    return b'--B\r\nContent-Disposition: form-data; name="%b"%b\r\n\r\n%b\r\n' % (name, more, value)


def multipart(*parts):
    return b"".join(parts) + b"--B--\r\n"


@pytest.fixture(params=[URL_ENCODED, MULTIPART])
def send(request, api, middleware):
    def send(text, url="/api/orders", client=api):
        body = text.encode("latin-1")
        if request.param == MULTIPART:
            body = multipart(*(part(*pair.split(b"=")) for pair in body.split(b"&") if pair))
        return client.post(url, body, content_type=request.param)

    return send


def refusal(response):
    (error,) = response.json()["errors"]
    return response.status_code, error["detail"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name=007&size=7&gift=on", {"name": "007", "size": 7, "gift": True}),
        ("gift=0", {"gift": False}),
        ("name=&size=&age=&tags=", {"name": "", "age": None, "tags": []}),
        ("tags=a,b", {"tags": ["a,b"]}),
        ("tags[]=a&tags[]=b", {"tags": ["a", "b"]}),
        ("tags[1]=b&tags[0]=a", {"tags": ["a", "b"]}),
        ("counts[0].kind=1&counts[0][value]=2", {"counts": [{"kind": 1, "value": 2}]}),
        ('counts=[{"kind":1,"value":2}]', {"counts": [{"kind": 1, "value": 2}]}),
        ("labels[a.b]=1&labels.c=2", {"labels": {"a.b": 1, "c": 2}}),
        ("either.kind=1&either.value=5", {"either": {"kind": 1, "value": 5}}),
        ("either.kind=2&either.value=5", {"either": {"kind": 2, "value": "5"}}),
    ],
)
def test_a_form_fills_a_plain_dto(send, text, expected):
    assert send(text).json() == expected


def test_a_form_fills_a_derived_dto(send):
    response = send("name=A&address.zip=12&scores=1&scores=2&submit=Go", "/api/people")
    assert response.json() == {
        "name": "A", "address": {"zip": 12}, "scores": [1, 2], "admin": False,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("text", "pointers"),
    [
        ("size=x&gift=maybe", ["/size", "/gift"]),
        ("name=a&name=b", ["/name"]),
        ("name=a&name.b=c", ["/name"]),
        ("tags[1]=a", ["/tags"]),
        ("counts[0].kind=1&counts[0].value=", ["/counts/0/value"]),
        ("counts=[{", ["/counts"]),
        ("nope=1", ["/nope"]),
    ],
)
def test_faults_point_at_their_fields(send, text, pointers):
    response = send(text)
    found = [error["source"]["pointer"] for error in response.json()["errors"]]
    assert (response.status_code, found) == (400, pointers)


def test_a_resource_takes_no_form(send):
    assert send("name=a", "/api/slips").status_code == 415


def test_bytes_that_are_not_text_are_refused(send):
    status, detail = refusal(send("name=caf\xe9"))
    assert (status, detail[:35]) == (400, "The field 'name' is not valid UTF-8")


def test_the_body_limit_holds(send, settings):
    settings.APIDTO = {"MAX_BODY_SIZE": 20}
    assert refusal(send("name=" + "a" * 20)) == (
        413, "The body is larger than 20 bytes (MAX_BODY_SIZE).",
    )  # fmt: skip


def test_names_nest_only_so_deep(send):
    assert refusal(send("a." * 65 + "=1")) == (
        400, "A name nests more than 64 levels deep (MAX_JSON_DEPTH).",
    )  # fmt: skip


@pytest.mark.parametrize(
    ("body", "media"),
    [
        (b"name=caf%C3%A9+", URL_ENCODED),
        (b"name=caf%E9+", f"{URL_ENCODED}; charset=windows-1252"),
        (multipart(part(b"name", b"caf\xe9 ")), f"{MULTIPART}; charset=latin1"),
        (
            multipart(part(b"name", b"caf\xe9 ", b"\r\nContent-Type: text/plain; charset=latin1")),
            MULTIPART,
        ),
        (multipart(part(b"name", "café ".encode("utf-16"), b'; filename="\xe9.txt"')), MULTIPART),
        (multipart(part(b"name", "café ".encode(), b"; filename*=nope''%41")), MULTIPART),
        (multipart(part(b"name", "café ".encode()), part(b"x", b"", b'; filename=""')), MULTIPART),
    ],
)
def test_text_arrives_whole(api, body, media):
    assert api.post("/api/orders", body, content_type=media).json() == {"name": "café "}


def test_a_file_fills_a_text_field_only_with_text(api, middleware):
    def upload(content):
        return api.post("/api/orders", {"name": SimpleUploadedFile("a", content)}, "multipart")

    assert upload(b"a\r\nb").json() == {"name": "a\r\nb"}
    assert refusal(upload(b"\x89PNG")) == (400, "The file must be text, in UTF-8.")


def test_a_body_cut_off_anywhere_is_refused(api):
    body = multipart(part(b"name", b"a --B-- b"), part(b"size", b"12")).rstrip()
    answers = {
        refusal(api.post("/api/orders", body[:end], content_type=MULTIPART))
        for end in range(1, len(body))
    }
    assert answers == {
        (400, "The multipart body is cut off, or its boundary is not the one named.")
    }


@pytest.mark.parametrize(
    ("body", "media", "named"),
    [
        (b"tags=a&" * 1001, URL_ENCODED, "DATA_UPLOAD_MAX_NUMBER_FIELDS"),
        (multipart(part(b"tags", b"a") * 1001), MULTIPART, "DATA_UPLOAD_MAX_NUMBER_FIELDS"),
        (multipart(part(b"tags", b"a", b"; filename=a") * 101), MULTIPART, "NUMBER_FILES"),
        (multipart(part(b"a" * 5000, b"")), MULTIPART, "4,096 bytes"),
        (multipart(b"--B\r\nX: y\r\n\r\na\r\n"), MULTIPART, "Content-Disposition"),
        (multipart(), "multipart/form-data", "boundary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(api, body, media, named):
    status, detail = refusal(api.post("/api/orders", body, content_type=media))
    assert (status, named in detail) == (400, True)


def test_a_session_needs_the_csrf_token_which_is_no_field(send, settings):
    settings.MIDDLEWARE = [
        *settings.MIDDLEWARE,
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ]
    client = ApiClient("2024-01-01", enforce_csrf_checks=True)
    client.force_login(User.objects.create_user("reader"))
    client.cookies["csrftoken"] = token = "a" * 32
    assert send("name=a", client=client).status_code == 403
    assert send(f"name=a&csrfmiddlewaretoken={token}", client=client).json() == {"name": "a"}


PIECES = "name size tags counts labels either kind value . [ ] 0 1 = = & & { %00 %FF 1e999 on"


@given(st.lists(st.sampled_from(PIECES.split())).map("".join))
def test_no_form_is_a_server_error(api, text):
    assert api.post("/api/orders", text + "&", content_type=URL_ENCODED).status_code in (201, 400)
