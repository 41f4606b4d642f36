"""What `manage.py check`, the OpenAPI documents and `apidto check` say of guards."""

import io
import json

import pytest
from django.core.cache.backends.db import DatabaseCache
from django.core.management import call_command

from apidto_drf import RateLimit
from apidto_drf.checks import check_api
from tests.drf.commands import conftest as commands
from tests.drf.commands.notes import revision, viewset
from tests.drf.guards.support import ByToken, viewsets
from tests.drf.guards.test_related_scopes import late_authors

run, contracts = commands.run, commands.contracts
GUARDS = [("scopes", {"a"}), ("rate_limit", RateLimit())]
BACKENDS = "django.core.cache.backends"


class TableCache(DatabaseCache):
    pass


def messages():
    # Other tests' DTOs are alive too, and E002 would report them.
    return [(each.id, each.msg) for each in check_api() if each.id != "apidto.E002"]


@pytest.mark.parametrize("bare", ["2020-01-01", "2023-01-01", "2023-01-01.pre", "2999-01-01"])
@pytest.mark.parametrize(("option", "value"), GUARDS)
def test_a_live_revision_without_the_guard_fails_the_check(serve, option, value, bare):
    serve(notes=viewset(revision(bare), revision("2022-01-01", **{option: value})))
    message = (
        f"NotesViewSet.list has {option} at some revisions but not at {bare}, "
        "and the caller picks the revision."
    )
    assert messages() == [("apidto.E011", message)]


@pytest.mark.parametrize(("removal", "setting"), [("2023-01-01", {}), (None, {"RETIRE_AFTER": 30})])
def test_a_removed_revision_needs_no_guard(serve, settings, removal, setting):
    settings.APIDTO = setting
    old, new = revision("2020-01-01", removal_date=removal), revision("2022-01-01", **dict(GUARDS))
    serve(notes=viewset(old, new))
    assert messages() == []


@pytest.mark.parametrize(
    ("backend", "fault"),
    [
        (f"{BACKENDS}.locmem.LocMemCache", None),
        (f"{BACKENDS}.redis.RedisCache", None),
        (f"{BACKENDS}.memcached.PyMemcacheCache", None),
        (f"{BACKENDS}.db.DatabaseCache", "cannot count atomically"),
        (f"{BACKENDS}.filebased.FileBasedCache", "cannot count atomically"),
        (f"{BACKENDS}.dummy.DummyCache", "cannot count atomically"),
        (f"{__name__}.TableCache", "cannot count atomically"),
        (f"{BACKENDS}.redis.Misspelt", "has a BACKEND that cannot be imported"),
        (None, "is not in CACHES"),
    ],
)
def test_the_cache_must_count_atomically_if_anything_is_limited(serve, settings, backend, fault):
    settings.CACHES = settings.CACHES | ({"limits": {"BACKEND": backend}} if backend else {})
    settings.APIDTO = {"RATE_LIMIT_CACHE": "limits"}
    serve(notes=viewset(revision("2020-01-01")))
    assert messages() == []
    serve(notes=viewset(revision("2020-01-01", rate_limit=RateLimit())))
    message = f"Rate limits are counted in the cache 'limits', which {fault}."
    assert messages() == ([("apidto.E012", message)] if fault else [])


@pytest.mark.parametrize("classes", [[], [ByToken]])
@pytest.mark.parametrize(
    ("before", "after", "code", "kinds"),
    [
        ((), {"a"}, 1, ["scope-added"]),
        ({"a"}, {"a", "b"}, 1, ["scope-added"]),
        ({"a"}, {"b"}, 1, ["scope-added", "scope-removed"]),
        ({"a", "b"}, {"a"}, 0, ["scope-removed"]),
        ({"a"}, {"a"}, 0, []),
    ],
)
def test_a_new_scope_breaks_a_lock(serve, run, contracts, classes, before, after, code, kinds):
    def publish(scopes):
        serve(notes=viewset(revision("2022-01-01", scopes=scopes), authentication_classes=classes))

    publish(before)
    assert run("lock").code == 0
    publish(after)
    result = run("check", "--format", "json")
    found = sorted(kind for (kind,) in result.changes("kind") if kind.startswith("scope"))
    assert (result.code, found) == (code, kinds)


def paths(day="2020-01-01"):
    out = io.StringIO()
    call_command("apidto", "openapi", "--revision", day, stdout=out)
    return json.loads(out.getvalue())["paths"]


def test_the_document_names_the_scopes_of_each_route(serve):
    serve(**viewsets())
    expected = {
        ("", "get"): ["book:read"],
        ("/author", "get"): ["author:read", "book:read"],
        ("/relationships/author", "get"): ["book:read"],
        ("/relationships/tags", "get"): ["book:read", "tag:read"],
        ("/relationships/tags", "post"): ["book:update", "tag:read"],
    }
    described = paths()
    found = {
        (end, method): described[f"/api/books/{{id}}{end}"][method] for end, method in expected
    }
    assert {key: each["x-scopes"] for key, each in found.items()} == expected
    assert found["", "get"]["security"] == [{"ByToken": ["book:read"]}]


def test_the_document_names_the_scopes_of_a_retrieve_that_comes_later(serve):
    serve(**viewsets() | {"authors": late_authors("2025-01-01")})
    operation = paths()["/api/books/{id}/relationships/editors"]["get"]
    assert operation["x-scopes"] == ["author:read", "book:read"]


@pytest.mark.parametrize("limit", [None, RateLimit()])
def test_the_document_tells_of_a_rate_limit(serve, limit):
    serve(notes=viewset(revision("2020-01-01", rate_limit=limit)))
    responses = paths()["/api/notes"]["get"]["responses"]
    headers = [name for name in responses["200"]["headers"] if name.startswith("RateLimit")]
    expected = ["RateLimit-Limit", "RateLimit-Remaining", "RateLimit-Reset"]
    assert ("429" in responses, headers) == ((True, expected) if limit else (False, []))
