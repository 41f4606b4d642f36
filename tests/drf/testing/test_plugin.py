import subprocess
import sys

import pytest

from apidto_drf import BaseApiViewSet, api_revision

REMOVED = {"removal_date": "2023-01-01"}


def declaring(*revisions):
    def handler(self, request, request_dto):
        return []

    for date, options in revisions:
        handler = api_revision(date, action="list", **options)(handler)

    class Things(BaseApiViewSet):
        things = handler

    return Things


@pytest.fixture
def run(pytester):
    """Runs a test in a project of its own. pytest-django stays out, as Django is set up already."""

    def run(source):
        pytester.makeconftest('pytest_plugins = ["apidto_drf.testing.fixtures"]')
        pytester.makepyfile(f"import pytest\n{source}")
        return pytester.runpytest_inprocess("--disable-plugin-autoload", "-s")

    return run


def sent(result):
    assert result.ret == pytest.ExitCode.OK
    return [line.split("sent ")[1] for line in result.outlines if "sent " in line]


EACH = "def test(api_client, live_revision): print('sent', api_client.revision, live_revision)"
ONCE = "def test(api_client): print('sent', api_client.revision)"


def test_a_test_runs_once_for_each_date_on_which_something_is_served(serve, run):
    serve(
        old=declaring(("2020-01-01", REMOVED), ("2021-01-01", REMOVED), ("2024-01-01.pre", {})),
        new=declaring(("2021-01-01", {}), ("2022-01-01", {})),
    )
    assert sent(run(EACH)) == [f"{d} {d}" for d in ("2021-01-01", "2022-01-01", "2024-01-01.pre")]


@pytest.mark.parametrize("fall_forward", [False, True])
def test_a_date_that_the_settings_retire_is_left_out(serve, run, settings, fall_forward):
    settings.APIDTO = {"RETIRE_AFTER": 30, "FALL_FORWARD": fall_forward}
    serve(things=declaring(("2020-01-01", {}), ("2021-01-01", {})))
    assert sent(run(EACH)) == ["2021-01-01 2021-01-01"]


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        (["2020-01-01", "2021-01-01", "2022-01-01.pre"], "2021-01-01"),
        (["2021-01-01.pre", "2022-01-01.pre"], "2022-01-01.pre"),
    ],
)
def test_the_client_alone_prefers_the_newest_stable_date(serve, run, dates, expected):
    serve(things=declaring(*((date, {}) for date in dates)))
    assert sent(run(ONCE)) == [expected]


@pytest.mark.parametrize(
    "arguments",
    [
        "'live_revision', ['2020-06-01']",
        "argnames=['live_revision'], argvalues=[['2020-06-01']], indirect=True",
    ],
)
def test_a_test_may_name_its_own_dates(serve, run, arguments):
    serve(things=declaring(("2020-01-01", {}), ("2021-01-01", {})))
    assert sent(run(f"@pytest.mark.parametrize({arguments})\n{EACH}")) == ["2020-06-01 2020-06-01"]


@pytest.mark.parametrize("source", [EACH, ONCE], ids=["each", "once"])
def test_an_api_with_nothing_live_is_an_error_and_not_a_skip(serve, run, source):
    serve(things=declaring(("2020-01-01", REMOVED)))
    result = run(source)
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["*ROOT_URLCONF routes no action with a live revision*"])


def test_the_client_needs_no_pytest():
    code = (
        "import sys, django.conf; sys.modules['pytest'] = None;"
        "django.conf.settings.configure(); django.setup();"
        "import apidto_drf.testing as testing; print(*testing.__all__)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("ApiClient document linkage\n", "")
