import pytest

from apidto_drf.testing import document
from tests.production.fit.depot import viewsets

FORWARDED = {"X-Forwarded-Host": "api.example.com:8443", "X-Forwarded-Proto": "https"}


@pytest.fixture
def root_of(db, serve):
    """What a Location has before /api/."""

    def root_of(**request):
        created = serve(**viewsets()).post("/api/parcels", document("parcel"), **request)
        root, _, id = created["Location"].partition("/api/parcels/")
        assert id == created.json()["data"]["id"]
        return root

    return root_of


@pytest.mark.parametrize(
    ("prefix", "expected"), [("/shop", "/shop"), ("/a/b/", "/a/b"), ("/", ""), ("/é", "/%C3%A9")]
)
def test_force_script_name_leads_each_link(root_of, settings, prefix, expected):
    settings.FORCE_SCRIPT_NAME = prefix
    assert root_of() == f"http://testserver{expected}"


def test_a_prefix_may_repeat_the_start_of_the_path(root_of):
    assert root_of(SCRIPT_NAME="/api") == "http://testserver/api"


def test_forwarded_headers_count_only_where_django_trusts_them(root_of):
    assert root_of(headers=FORWARDED) == "http://testserver"


def test_trusted_forwarded_headers_give_the_host_and_scheme(root_of, settings):
    settings.ALLOWED_HOSTS, settings.USE_X_FORWARDED_HOST = ["api.example.com"], True
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    assert root_of(headers=FORWARDED) == "https://api.example.com:8443"
