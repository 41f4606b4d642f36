"""Revisions, URLs, security and names."""

import os
import subprocess
import sys

import pytest
from django.urls import include, path
from rest_framework import authentication, permissions, throttling
from rest_framework.decorators import action

from apidto import api_dto
from apidto_drf import ApiRouter, BaseApiViewSet, api_revision
from apidto_drf.openapi.documents import revision_dates
from tests.openapi.describe.support import DAY, Spec, dto, viewset

pytestmark = pytest.mark.django_db
Old, New, Beta = dto("Old", a=int), dto("New", b=int), dto("Beta", c=int)


class Notes(BaseApiViewSet):
    @api_revision("2020-01-01", egress_dto_type=Old, removal_date="2023-01-01")
    @api_revision("2022-01-01", egress_dto_type=New)
    @api_revision("2024-01-01.pre", egress_dto_type=Beta)
    def retrieve(self, request, request_dto):
        """Read one note."""
        return {"a": 1, "b": 2, "c": 3}

    @api_revision("2025-01-01")
    def destroy(self, request, request_dto):
        return None


@pytest.mark.parametrize(
    ("date", "shape", "methods", "status"),
    [
        ("2021-06-01", "Old", ["get"], 410),
        ("2024-01-01", "New", ["get"], 200),
        ("2024-01-01.pre", "Beta", ["get"], 200),
        ("2025-01-01", "New", ["delete", "get"], 200),
    ],
)
def test_a_document_holds_what_its_date_sees(serve, date, shape, methods, status):
    api, spec = serve(date, notes=Notes), Spec.at(date)
    assert spec.routes == {"/api/notes/{id}": methods}
    assert set(spec.schemas) == {shape, "ErrorDocument"}
    header = spec.parameters("get", "/api/notes/1")["revision"]
    assert (header["in"], header["required"], header["schema"]["enum"]) == ("header", True, [date])
    assert spec.status_of(api.get("/api/notes/1")) == status


def test_the_revisions_are_the_dates_that_actions_declare(serve):
    serve(notes=Notes)
    dates = ["2020-01-01", "2022-01-01", "2024-01-01.pre", "2025-01-01"]
    assert list(map(str, revision_dates())) == dates
    assert Spec.at("2019-01-01").routes == {}


def test_only_a_stable_successor_deprecates(serve):
    serve(notes=Notes)
    old, new = (Spec.at(day).operation("get", "/api/notes/1") for day in ("2020-01-01", DAY))
    lifecycle = ["deprecated", "x-deprecation-date", "x-removal-date"]
    assert list(map(old.get, lifecycle)) == [True, "2022-01-01", "2023-01-01"]
    assert list(map(new.get, lifecycle)) == [None] * 3
    assert list(old["responses"]["200"]["headers"]) == ["revision", "Deprecation", "Sunset"]
    assert new["description"] == "Read one note."


def test_nested_routes_and_actions_are_described(serve):
    where = dto("Where", shelf_id=int)

    class Boxes(BaseApiViewSet):
        lookup_field = "label"

        @api_revision(DAY, ingress_dto_type=where, egress_dto_type=Old)
        def list(self, request, request_dto):
            return [{"a": request_dto.shelf_id}]

        @action(detail=True, methods=["post"], url_path="seal-up")
        @api_revision(DAY, status=202)
        def seal(self, request, request_dto) -> None:
            return None

        @action(detail=False)
        @api_revision(DAY)
        def newest(self, request, request_dto) -> New | None:
            return New(b=1) if self.kwargs["shelf_id"] == "1" else None

    api = serve(**{r"shelves/(?P<shelf_id>\d+)/boxes": Boxes, "boxes": viewset("list")})
    spec, base = Spec.at(), "/api/shelves/{shelf_id}/boxes"
    paths = spec.document["paths"]
    assert {url: each["operationId"] for url in paths for each in paths[url].values()} == {
        base: "shelves_boxes_list",
        base + "/newest": "shelves_boxes_newest",
        base + "/{label}/seal-up": "shelves_boxes_seal",
        "/api/boxes": "boxes_list",
    }
    keyword = spec.parameters("get", base)["shelf_id"]
    assert (keyword["in"], keyword["schema"]["type"]) == ("path", "integer")
    responses = [
        api.get("/api/shelves/1/boxes"),
        api.post("/api/shelves/1/boxes/a/seal-up"),
        api.get("/api/shelves/1/boxes/newest"),
        api.get("/api/shelves/2/boxes/newest"),
    ]
    assert list(map(spec.status_of, responses)) == [200, 202, 200, 204]


def test_a_keyword_above_the_router_is_a_parameter(settings):
    router = ApiRouter()
    router.register("notes", Notes)
    settings.ROOT_URLCONF = (path("<slug:team>/v1.0/", include(router.urls)),)
    assert Spec.at().routes == {"/{team}/v1.0/notes/{id}": ["get"]}


@pytest.mark.parametrize(
    ("members", "anonymous"),
    [
        ({"permission_classes": [permissions.AllowAny]}, True),
        ({"permission_classes": [permissions.IsAuthenticated]}, False),
        (
            {
                "permission_classes": [
                    permissions.IsAdminUser | permissions.IsAuthenticatedOrReadOnly
                ]
            },
            True,
        ),
        (
            {"permission_classes": [], "get_permissions": lambda _: [permissions.IsAdminUser()]},
            False,
        ),
    ],
)
def test_security_says_whether_credentials_are_needed(serve, members, anonymous):
    classes = [authentication.BasicAuthentication, authentication.SessionAuthentication]
    things = viewset("list", None, Old, lambda _: [], authentication_classes=classes, **members)
    api, spec = serve(things=things), Spec.at()
    ways = [{"BasicAuthentication": []}, {"SessionAuthentication": []}]
    assert spec.operation("get", "/api/things")["security"] == ways + [{}] * anonymous
    assert spec.document["components"]["securitySchemes"] == {
        "BasicAuthentication": {"type": "http", "scheme": "basic"},
        "SessionAuthentication": {"type": "apiKey", "in": "cookie", "name": "sessionid"},
    }
    assert spec.status_of(api.get("/api/things")) == (200 if anonymous else 401)


def test_authentication_classes_of_one_name_keep_their_own_schemes(serve):
    def guarded(header):
        scheme = {"openapi_security_scheme": {"type": "apiKey", "in": "header", "name": header}}
        cls = type("Key", (authentication.BaseAuthentication,), scheme)
        return viewset("list", authentication_classes=[cls])

    serve(a=guarded("X-A"), b=guarded("X-B"))
    spec = Spec.at()
    schemes = spec.document["components"]["securitySchemes"]
    names = [next(iter(spec.operation("get", f"/api/{url}")["security"][0])) for url in "ab"]
    assert [schemes[name]["name"] for name in names] == ["X-A", "X-B"]


def test_an_operation_lists_only_the_errors_that_it_can_give(serve):
    limited = viewset("create", Old, Old, throttle_classes=[throttling.AnonRateThrottle])
    serve(open=viewset("list", None, Old, authentication_classes=[]), limited=limited)
    spec = Spec.at()
    read = set(spec.operation("get", "/api/open")["responses"])
    write = set(spec.operation("post", "/api/limited")["responses"])
    assert read == {"200", "400", "403", "404", "406", "415", "500", "503"}
    assert write - read == {"201", "401", "409", "411", "413", "429"}


def test_two_apps_with_one_dto_name_get_stable_distinct_names(serve):
    def app(module, annotation):
        body = {"__module__": module, "__annotations__": {"code": annotation}}
        return viewset("retrieve", None, api_dto()(type("BookResponse", (), body)))

    apps = {"shop": app("shop.dtos", int), "club": app("club.dtos", str)}
    for order in (apps, dict(reversed(apps.items()))):
        serve(**order)
        schemas = Spec.at().schemas
        assert {n: s["properties"]["code"]["type"] for n, s in schemas.items() if "Book" in n} == {
            "shop.dtos.BookResponse": "integer",
            "club.dtos.BookResponse": "string",
        }


# The example project, and an API whose declarations are full of sets.
PRINT_DOCUMENTS = """
import datetime, json, sys

class Today(datetime.datetime):
    @classmethod
    def now(cls, tz=None):
        return cls(int(sys.argv[1]), 1, 1, tzinfo=tz)

import django
django.setup()
from django.conf import settings
from django.urls import include, path
from apidto import ApiResource, FilterOperators, common_validators, field
from apidto.revisions import dates
from apidto_drf import ApiRouter
from apidto_drf.openapi.documents import document_at, revision_dates
from testproject.urls import urlpatterns
from tests.openapi.describe.support import dto, viewset
from tests.openapi.describe.test_routes import Notes

words, thing = set("abcdefgh"), ApiResource("thing")
operators = {FilterOperators.EQUALS, FilterOperators.ANY, FilterOperators.HAS}
word = field(default="a", validator=common_validators.one_of(words), filter_operators=operators)
query = dto("Query", thing, {"non_dto_sort_fields": words}, word=(str, word))
body = dto("Body", words=(frozenset[str], field(default=frozenset(words), example=words)))
router = ApiRouter()
router.register("notes", Notes)
router.register("things", viewset("list", query, dto("Thing", thing, id=str)))
router.register("bodies", viewset("create", body, body))
settings.ROOT_URLCONF = (*urlpatterns, path("more/", include(router.urls)))
dates.datetime = Today
assert dates.today().year == int(sys.argv[1])
print(json.dumps([document_at(date) for date in revision_dates()]))
"""


def test_documents_are_the_same_in_any_process_on_any_day(pytestconfig):
    def printed(seed, year):
        env = os.environ | {"PYTHONHASHSEED": seed, "DJANGO_SETTINGS_MODULE": "tests.settings"}
        command = [sys.executable, "-c", PRINT_DOCUMENTS, year]
        return subprocess.check_output(command, env=env, cwd=pytestconfig.rootpath)

    first = printed("1", "2019")
    assert b'"/more/things"' in first
    assert printed("2", "2099") == first
