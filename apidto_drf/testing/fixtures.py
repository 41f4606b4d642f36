"""A pytest plugin. Enable it with `pytest_plugins = ["apidto_drf.testing.fixtures"]`."""

import pytest

from apidto.revisions.dates import RevisionDate, today
from apidto_drf import conf
from apidto_drf.api import timeline_of
from apidto_drf.discovery import routed_views
from apidto_drf.openapi.documents import revision_dates
from apidto_drf.testing.client import ApiClient

__all__ = ["api_client", "live_revision"]

_NAME = "live_revision"


@pytest.fixture
def live_revision(request: pytest.FixtureRequest) -> str:
    """Runs the test once for each date that the API declares and still serves."""
    return str(request.param)


@pytest.fixture
def api_client(request: pytest.FixtureRequest) -> ApiClient:
    """An `ApiClient` at the test's `live_revision`, or else at the newest stable one."""
    if _NAME in request.fixturenames:
        return ApiClient(request.getfixturevalue(_NAME))
    return ApiClient(str(max(_live_dates(), key=lambda date: (not date.pre, date))))


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if _NAME in metafunc.fixturenames and not _names_its_own_dates(metafunc):
        metafunc.parametrize(_NAME, [str(date) for date in _live_dates()], indirect=True)


def _names_its_own_dates(metafunc: pytest.Metafunc) -> bool:
    for mark in metafunc.definition.iter_markers("parametrize"):
        names = mark.args[0] if mark.args else mark.kwargs["argnames"]
        if _NAME in (names.replace(",", " ").split() if isinstance(names, str) else names):
            return True
    return False


def _live_dates() -> list[RevisionDate]:
    config, day = conf.current(), today()
    timelines = [
        timeline_of(config, view.viewset, action)
        for view in routed_views()
        for action in view.actions.values()
    ]
    dates = [
        date
        for date in revision_dates()
        if any(each.live_at(date, day, fall_forward=False) for each in timelines)
    ]
    if not dates:
        # pytest skips a test that has no parameters, which would hide the mistake.
        pytest.fail(
            "ROOT_URLCONF routes no action with a live revision. Check the settings of the tests.",
            pytrace=False,
        )
    return dates
