from datetime import UTC, datetime

import pytest
from django.utils import timezone

from apidto_drf.testing import document
from tests.app.models.depot import Parcel
from tests.production.fit.depot import codes, viewsets

# In New York, the first is on the day before, and the clocks go forward between the last two.
MOMENTS = {"A": "2024-03-10T02:00:00Z", "B": "2024-03-10T06:30:00Z", "C": "2024-03-10T07:30:00Z"}


@pytest.fixture(params=[True, False], ids=["aware", "naive"])
def api(request, db, serve, settings):
    settings.TIME_ZONE, settings.USE_TZ = "America/New_York", request.param
    api = serve(**viewsets())
    for code, moment in reversed(MOMENTS.items()):
        api.post("/api/parcels", document("parcel", {"code": code, "sent_at": moment}))
    return api


@pytest.mark.parametrize("sent", ["2024-07-01T14:00:00+02:00", "2024-07-01T12:00:00"])
def test_a_write_stores_the_instant_and_shows_it_in_utc(api, settings, sent):
    response = api.post("/api/parcels", document("parcel", {"code": "D", "sent_at": sent}))
    expected = datetime(2024, 7, 1, 12, tzinfo=UTC) if settings.USE_TZ else datetime(2024, 7, 1, 8)
    assert Parcel.objects.get(code="D").sent_at == expected
    assert response.json()["data"]["attributes"]["sent_at"] == "2024-07-01T12:00:00Z"


def test_cursors_cross_a_change_of_the_clocks_both_ways(api):
    def moments(pages):
        return [each["attributes"]["sent_at"] for page in pages for each in page["data"]]

    with timezone.override("Asia/Tokyo"):
        pages = list(api.pages("/api/parcels?sort=sent_at&page[size]=1"))
        back = list(api.pages(pages[-1]["links"]["self"], link="prev"))
    assert moments(pages) == moments(back)[::-1] == list(MOMENTS.values())


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("equals(sent_at,2024-03-10T06:30:00Z)", ["B"]),
        ("greater-than(sent_at,2024-03-10T08:00:00+01:00)", ["C"]),
        ("less-than(sent_at,2024-03-10T03:00:00)", ["A"]),
        ("greater-than(sent_at,2024-03-10)", ["A", "B", "C"]),
    ],
)
def test_a_filter_compares_instants(api, test, expected):
    assert codes(api.get("/api/parcels", {"filter": test, "sort": "sent_at"})) == expected


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ("equals(sent_on,2024-03-09)", ""),
        ("equals(sent_on,2024-03-10)", "ABC"),
        ("less-than(sent_on,2024-03-10)", ""),
        ("less-or-equal(sent_on,2024-03-10)", "ABC"),
        ("greater-than(sent_on,2024-03-10)", "D"),
        ("greater-or-equal(sent_on,2024-03-11)", "D"),
        ("any(sent_on,[2024-03-11,null])", "DE"),
        ("not(equals(sent_on,2024-03-10))", "DE"),
        ("not(less-than(sent_on,2024-03-11))", "DE"),
        ("has(sent_on)", "ABCD"),
        ("greater-or-equal(sent_on,0001-01-01)", "ABCD"),
        ("less-or-equal(sent_on,9999-12-31)", "ABCD"),
        ("greater-than(sent_on,9999-12-31)", ""),
    ],
)
def test_a_date_over_a_datetime_is_its_day_in_utc(api, test, expected):
    midnight = api.post("/api/parcels", document("parcel", {"code": "D", "sent_at": "2024-03-11"}))
    Parcel.objects.create(code="E")
    assert midnight.json()["data"]["attributes"]["sent_on"] == "2024-03-11"
    assert codes(api.get("/api/parcels", {"filter": test, "sort": "sent_at"})) == list(expected)
