"""Windows, headers and callers, on a clock that only the test moves."""

import pytest
from django.core.cache import caches

from apidto.errors import DeclarationError
from apidto_drf import RateLimit, api_revision
from apidto_drf.testing import linkage
from tests.drf.commands.notes import revision, viewset
from tests.drf.guards.support import ALL, ByToken, holding, viewsets
from tests.drf.relationships import press

pytestmark = pytest.mark.usefixtures("clock")
ONE = RateLimit(burst=1, steady=None)


def limited(limit, *more, **options):
    first = revision("2020-01-01", rate_limit=limit, **options)
    return viewset(first, *more, authentication_classes=[ByToken])


def state(response):
    names = ("RateLimit-Limit", "RateLimit-Remaining", "RateLimit-Reset", "Retry-After")
    return response.status_code, *map(response.get, names)


def statuses(api, times, path="/api/notes", **extra):
    return [api.get(path, **extra).status_code for _ in range(times)]


def test_the_headers_follow_the_nearest_limit(serve, clock):
    api, seen = serve(notes=limited(RateLimit(burst=2, steady=3))), []
    for clock.seconds in (10, 10.5, 10.99, 11, 11.5, 59.99, 60):
        seen.append(state(api.get("/api/notes")))
    burst, steady = "2, 2;w=1, 3;w=60", "3, 2;w=1, 3;w=60"
    assert seen == [
        (200, burst, "1", "1", None),
        (200, burst, "0", "1", None),
        (429, burst, "0", "1", "1"),
        (200, steady, "0", "49", None),
        (429, steady, "0", "49", "49"),
        (429, steady, "0", "1", "1"),
        (200, burst, "1", "1", None),
    ]


def test_a_day_ends_at_midnight_utc(serve, clock, settings):
    settings.TIME_ZONE = "Asia/Tokyo"
    api, seen = serve(notes=limited(RateLimit(burst=None, steady=None, daily=1))), []
    for clock.seconds in (400, 86_399, 86_400):
        seen.append(state(api.get("/api/notes")))
    assert [(status, reset) for status, _, _, reset, _ in seen] == [
        (200, "86000"),
        (429, "1"),
        (200, "86400"),
    ]
    assert seen[0][1] == "1, 1;w=86400"


@pytest.mark.parametrize(
    ("limit", "wait"), [(RateLimit(2, 3), 1), (RateLimit(2, 2), 50), (RateLimit(2, 9, 2), 86_390)]
)
def test_a_caller_that_waits_for_retry_after_is_served(serve, clock, limit, wait):
    api, clock.seconds = serve(notes=limited(limit)), 10
    assert statuses(api, 5) == [200, 200, 429, 429, 429]
    assert api.get("/api/notes")["Retry-After"] == str(wait)
    clock.seconds += wait
    assert statuses(api, 1) == [200]


def test_a_refusal_is_an_error_document(serve):
    api = serve(notes=limited(ONE))
    api.get("/api/notes")
    (error,) = api.get("/api/notes").json()["errors"]
    assert (error["status"], error["code"], error["detail"]) == (
        "429",
        "throttled",
        "The limit of 1 per second is used up. Try again in 1 s.",
    )


def test_bad_input_counts_and_a_missing_scope_does_not(serve):
    api = serve(notes=limited(ONE, scopes={"a"}))
    assert state(holding(api, []).get("/api/notes")) == (403, None, None, None, None)
    response = holding(api, ["a"]).get("/api/notes?sort=nothing")
    assert state(response) == (400, "1, 1;w=1", "0", "1", None)
    assert statuses(api, 1) == [429]


def test_revisions_share_a_count(serve):
    newer = revision("2022-01-01", rate_limit=RateLimit(burst=3))
    api = serve(notes=limited(RateLimit(burst=2), newer))
    days = ("2020-01-01", "2021-01-01.pre", "2022-01-01", "2023-01-01", "2020-06-01")
    sent = [api.get("/api/notes", revision=day).status_code for day in days]
    assert sent == [200, 200, 200, 429, 429]


def test_a_request_counts_in_a_window_that_only_another_revision_has(serve):
    daily = revision("2022-01-01", rate_limit=RateLimit(None, None, 2))
    api = serve(notes=limited(RateLimit(), daily))
    assert statuses(api, 2, revision="2020-01-01") + statuses(api, 1) == [200, 200, 429]


def test_a_user_has_one_count_at_every_address_and_prefix(serve):
    notes = limited(ONE)
    api = holding(serve(notes=notes, memos=notes), [], user="1")
    assert statuses(api, 1) + statuses(api, 1, "/api/memos/", REMOTE_ADDR="127.0.0.2") == [200, 429]
    assert statuses(holding(api, [], user="2"), 2) == [200, 429]
    api.credentials()
    assert statuses(api, 2) + statuses(api, 1, REMOTE_ADDR="127.0.0.2") == [200, 429, 200]


@pytest.mark.parametrize(
    ("proxies", "first", "second", "status"),
    [
        (None, "192.0.2.1", "192.0.2.2", 429),
        (0, "192.0.2.1", "192.0.2.2", 429),
        (1, "192.0.2.1", "192.0.2.2", 200),
        (1, "192.0.2.1", "made-up, 192.0.2.1", 429),
        (2, "a, 192.0.2.1, 192.0.2.8", "b,192.0.2.1,192.0.2.9", 429),
        (2, "192.0.2.1, 192.0.2.9", "192.0.2.2, 192.0.2.9", 200),
        (1, "192.0.2.1:50001", "192.0.2.1:50002", 429),
        (1, "[2001:db8::1]:50001", "2001:db8::1", 429),
        (1, "2001:db8::1", "2001:db8::2", 200),
    ],
)
def test_only_what_a_proxy_wrote_in_x_forwarded_for_counts(
    serve, settings, proxies, first, second, status
):
    settings.REST_FRAMEWORK = {"NUM_PROXIES": proxies}
    api = serve(notes=limited(ONE))
    sent = [api.get("/api/notes", HTTP_X_FORWARDED_FOR=each) for each in (first, second)]
    assert [response.status_code for response in sent] == [200, status]


@pytest.fixture
def books(serve, db):
    press.fill()
    return holding(serve(**viewsets(ONE)), ALL)


@pytest.mark.parametrize("method", ["get", "head"])
@pytest.mark.parametrize("path", ["books/2/", "books/1/tags", "books/1/relationships/author"])
def test_head_and_relationship_urls_count_as_retrieve(books, method, path):
    assert state(getattr(books, method)(f"/api/{path}")) == (200, "1, 1;w=1", "0", "1", None)
    assert statuses(books, 1, "/api/books/1") == [429]


@pytest.mark.parametrize("method", ["post", "patch", "delete"])
def test_a_relationship_write_counts_as_partial_update(books, method):
    assert press.patch_book(books).status_code == 200
    response = getattr(books, method)("/api/books/1/relationships/tags", linkage("tag", [2, 3]))
    assert (response.status_code, press.stored()) == (429, press.FILLED)


def test_each_action_of_each_viewset_has_its_own_count(books):
    assert books.options("/api/books").status_code == 200
    paths = ("books?include=tags", "books/1", "tags", "tags/1")
    assert [statuses(books, 2, f"/api/{path}") for path in paths] == [[200, 429]] * 4


def test_the_setting_names_the_cache(serve, settings):
    other = settings.CACHES["default"] | {"LOCATION": "guards-other"}
    settings.CACHES = settings.CACHES | {"limits": other}
    settings.APIDTO = {"RATE_LIMIT_CACHE": "limits"}
    api = serve(notes=limited(ONE))
    api.get("/api/notes")
    caches["default"].clear()
    assert statuses(api, 1) == [429]
    caches["limits"].clear()
    assert statuses(api, 1) == [200]


def test_a_counter_that_another_worker_has_just_made_is_added_to(serve, monkeypatch):
    cache = caches["default"]
    add = cache.add
    monkeypatch.setattr(cache, "add", lambda *arguments: add(*arguments) and add(*arguments))
    assert statuses(serve(notes=limited(ONE)), 1) == [429]


@pytest.mark.parametrize("limits", [(None, None), (0,), (1, -1), (1.5,), (True,), ("10",)])
def test_limits_must_be_whole_numbers_from_one(limits):
    with pytest.raises(DeclarationError, match="each a whole number from 1"):
        RateLimit(*limits)


def test_a_rate_limit_must_be_a_rate_limit():
    with pytest.raises(DeclarationError, match=r"rate_limit is '10/s'\. Use RateLimit"):
        api_revision("2020-01-01", rate_limit="10/s")
