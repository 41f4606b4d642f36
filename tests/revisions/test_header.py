from datetime import date, timedelta

import pytest

from apidto_drf import BaseApiViewSet, JsonApiResponse, api_revision
from tests.drf.shelf import Poems, refusal, sources, viewset


class Dated(BaseApiViewSet):
    @api_revision("2024-03-01.pre")
    @api_revision("2023-01-01")
    @api_revision("2022-06-01.pre")
    @api_revision("2022-01-01", auto_deprecate=False)
    @api_revision("2021-01-01", removal_date="2024-06-02")
    @api_revision("2020-01-01", removal_date="2024-06-01")
    def list(self, request, request_dto):
        return [request.revision.revision_date]


@pytest.fixture
def get(serve, monkeypatch):
    monkeypatch.setattr("apidto_drf.serving.exchange.today", lambda: date(2024, 6, 1))
    api = serve(dated=Dated)
    return lambda revision, **extra: api.get("/api/dated", revision=revision, **extra)


@pytest.mark.parametrize(
    ("sent", "served"),
    [
        ("2021-01-01", "2021-01-01"),
        ("2021-12-31", "2021-01-01"),
        ("2022-07-01", "2022-01-01"),
        ("2022-07-01.pre", "2022-06-01.pre"),
        ("2023-02-01.pre", "2023-01-01"),
        ("2024-03-01.pre", "2024-03-01.pre"),
        ("2024-06-02", "2023-01-01"),
    ],
)
def test_a_date_gets_the_newest_revision_in_view(get, sent, served):
    response = get(sent)
    assert (response.json(), response["revision"], response["Vary"]) == (
        [served],
        served,
        "revision",
    )


@pytest.mark.parametrize(
    "sent",
    [None, "", "latest", "2023-1-1", "20230101", "2023-02-30", "0000-01-01", "2023-01-01.PRE",
     "2023-01-01, 2023-01-01", "2023-01-01T00:00", "2024-06-03", "9999-12-31.pre"],
)  # fmt: skip
def test_a_missing_malformed_or_future_date_is_refused(get, sent):
    response = get(sent)
    assert response.json()["errors"][0]["source"] == {"header": "revision"}
    assert (response.status_code, response["Vary"]) == (400, "revision")


def test_the_default_fills_in_only_a_missing_header(get, settings):
    settings.APIDTO = {"DEFAULT_REVISION": "2022-02-02"}
    assert get(None).json() == ["2022-01-01"]
    assert get("2023-01-01").json() == ["2023-01-01"]
    assert sources(get("soon")) == (400, ["revision"])


def test_a_declared_future_date_is_accepted_across_the_api(serve):
    class Ahead(BaseApiViewSet):
        @api_revision("2999-01-01")
        def list(self, request, request_dto):
            return []

    api = serve(poems=Poems, ahead=Ahead)
    assert api.get("/api/poems", revision="2999-01-01")["revision"] == "2020-01-01"
    assert sources(api.get("/api/poems", revision="2999-01-02")) == (400, ["revision"])


def test_a_date_before_the_first_names_the_earliest(get):
    assert refusal(get("2019-12-31")) == (
        404,
        "This endpoint does not exist at revision 2019-12-31. Its earliest revision is 2020-01-01.",
    )


@pytest.mark.parametrize(
    ("sent", "deprecation", "sunset"),
    [
        ("2021-01-01", "@1640995200", "Sun, 02 Jun 2024 00:00:00 GMT"),
        ("2022-01-01", None, None),
        ("2022-06-01.pre", "@1672531200", None),
        ("2023-01-01", None, None),
    ],
)
def test_only_a_stable_successor_deprecates(get, sent, deprecation, sunset):
    response = get(sent)
    assert (response.get("Deprecation"), response.get("Sunset")) == (deprecation, sunset)


def test_a_deprecation_date_needs_no_successor(serve):
    api = serve(old=viewset("list", lambda *_: [], deprecation_date="2022-01-01"))
    assert api.get("/api/old")["Deprecation"] == "@1640995200"


def test_a_removed_revision_names_the_one_to_move_to(get):
    assert refusal(get("2020-05-05")) == (
        410,
        "Revision 2020-01-01 was removed on 2024-06-01. Move to revision 2021-01-01.",
    )


def test_falling_forward_serves_the_oldest_live_revision_unless_declined(get, settings):
    settings.APIDTO = {"FALL_FORWARD": True}
    response = get("2020-05-05")
    assert (response["revision"], response["Vary"]) == (
        "2021-01-01",
        "revision, revision-fall-forward",
    )
    assert get("2020-05-05", headers={"revision-fall-forward": "false"}).status_code == 410


@pytest.mark.parametrize("period", [365, timedelta(days=365)])
def test_retire_after_removes_only_what_is_deprecated(get, settings, period):
    settings.APIDTO = {"RETIRE_AFTER": period}
    assert refusal(get("2022-06-01.pre")) == (
        410,
        "Revision 2022-06-01.pre was removed on 2024-01-01. Move to revision 2023-01-01.",
    )
    assert [get(sent).status_code for sent in ("2021-01-01", "2022-01-01")] == [200, 200]


def test_errors_carry_the_served_revision(serve):
    response = serve(poems=Poems).get("/api/poems/9")
    assert (response.status_code, response["revision"], response["Vary"]) == (
        404,
        "2020-01-01",
        "revision",
    )


def test_revision_joins_the_handlers_own_vary(serve):
    api = serve(own=viewset("list", lambda *_: JsonApiResponse([], headers={"Vary": "Origin"})))
    assert api.get("/api/own")["Vary"] == "Origin, revision"
