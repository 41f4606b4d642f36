"""What an API of many operations and revisions costs: at start-up, and for one request.

Its source is written to files, a module for each resource, as a project would keep it.
"""

import os
import resource
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.contenders import jsonapi
from benchmarks.harness import Caller, Contender, Request
from benchmarks.scenarios import REVISIONS

RESOURCES = 70
DATES = [f"{2020 + n // 4}-{1 + n % 4 * 3:02}-15" for n in range(20)]
VERSIONS = 3
"""How many response, create and patch DTOs a resource has. It has one query DTO."""
STARTS = 5
ONE, NEWEST, OLDEST = "1 revision", "newest of 20", "oldest of 20"

# The DTOs that each action takes and gives, and what its handler does.
ACTIONS = {
    "list": ("Query", "ResponseV{n}", "return JsonApiResponse(self.get_queryset())"),
    "retrieve": (None, "ResponseV{n}", "return JsonApiResponse(self.get_object())"),
    "create": ("CreateV{n}", "ResponseV{n}", "return JsonApiResponse(self.save(request_dto))"),
    "partial_update": (
        "PatchV{n}",
        "ResponseV{n}",
        "return JsonApiResponse(self.save(request_dto, self.get_object()))",
    ),
    "destroy": (None, None, "self.get_object().delete()"),
}

HEAD = """\
from datetime import datetime
from decimal import Decimal

from apidto import UNSET, ApiResource, FilterOperators as Op, Unset, api_dto, field
from apidto.common_validators import ge, max_len
from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from testproject.library.models import Book, Genre

RESOURCE = ApiResource("book-{number}")

@api_dto(RESOURCE)
class Query:
    title: str | None = field(default=None, filter_operators={{Op.CONTAINS}}, sortable=True)
    year: int | None = field(default=None, filter_operators={{Op.GREATER_THAN}}, sortable=True)
    in_print: bool | None = field(default=None, filter_operators={{Op.EQUALS}})
"""

VERSION = """
@api_dto(RESOURCE)
class ResponseV{n}:
    id: str
    title: str
    author_id: str
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal
    in_print: bool
    added_at: datetime
    mark_v{n}: str | None = field(source="shelf_mark")

@api_dto(RESOURCE)
class CreateV{n}:
    title: str = field(validator=max_len(200))
    author_id: str
    genre: Genre
    year: int | None
    pages: int | None
    price: Decimal = field(validator=ge(0))
    in_print: bool
    summary: str = ""
    mark_v{n}: str | None = field(default=None, source="shelf_mark")

@api_dto(RESOURCE)
class PatchV{n}:
    id: str
    title: str | Unset = field(default=UNSET, validator=max_len(200))
    author_id: str | Unset = UNSET
    genre: Genre | Unset = UNSET
    year: int | Unset | None = UNSET
    pages: int | Unset | None = UNSET
    price: Decimal | Unset = field(default=UNSET, validator=ge(0))
    in_print: bool | Unset = UNSET
    summary: str | Unset = UNSET
    mark_v{n}: str | Unset | None = field(default=UNSET, source="shelf_mark")
"""

VIEWSET = """
class ViewSet(ModelApiViewSet):
    resource = RESOURCE
    queryset = Book.objects.all()
"""

URLS = """\
from importlib import import_module

from apidto_drf import ApiRouter

router = ApiRouter()
for number in range({resources}):
    router.register(f"books-{{number}}", import_module(f"{{__package__}}.books_{{number}}").ViewSet)
urlpatterns = router.urls
"""

MANAGE = """\
import time
from django.core.management import execute_from_command_line
execute_from_command_line()
print(time.process_time())
"""

SETTINGS = """\
from benchmarks.settings import *

INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "testproject.library"]
INSTALLED_APPS += {apps}
ROOT_URLCONF = __package__ + ".urls"
"""


def describe() -> str:
    operations = RESOURCES * len(ACTIONS)
    return (
        f"The large API has {RESOURCES} ViewSets over one model, {operations} operations and"
        f" {operations * len(DATES)} revisions. Of its {RESOURCES * (3 * VERSIONS + 1)} DTOs,"
        f" each resource has {VERSIONS} versions of a response (10 fields), a create (9) and a"
        " patch (10), and one query (3)."
    )


def _module(number: int, dates: list[str]) -> str:
    versions = {date: 1 + index * VERSIONS // len(dates) for index, date in enumerate(dates)}
    lines = [HEAD.format(number=number)]
    lines += [VERSION.format(n=n) for n in sorted(set(versions.values()))]
    lines.append(VIEWSET)
    for action, (ingress, egress, body) in ACTIONS.items():
        for date, n in versions.items():
            dtos = f"ingress_dto_type={ingress}, egress_dto_type={egress}".format(n=n)
            lines.append(f'    @api_revision("{date}", action="{action}", {dtos})')
        lines += [f"    def {action}_books(self, request, request_dto):", f"        {body}", ""]
    return "\n".join(lines)


def _write_package(folder: Path, modules: dict[str, str]) -> None:
    folder.mkdir()
    for name, source in {"__init__": "", **modules}.items():
        (folder / f"{name}.py").write_text(source)


def write(folder: Path) -> None:
    """Three projects: with every revision, with the first alone, and with no API."""
    for package, dates in {"many_revisions": DATES, "one_revision": DATES[:1]}.items():
        modules = {f"books_{number}": _module(number, dates) for number in range(RESOURCES)}
        modules["urls"] = URLS.format(resources=RESOURCES)
        modules["settings"] = SETTINGS.format(apps=["apidto_drf"])
        _write_package(folder / package, modules)
    empty = {"urls": "urlpatterns = []\n", "settings": SETTINGS.format(apps=[])}
    _write_package(folder / "no_api", empty)


class StartUp(NamedTuple):
    """Seconds of CPU."""

    ready: float
    """Until the imports and checks are done."""
    process: float
    """With Python's exit too, which collects every object several times over."""


def _check(folder: Path, package: str) -> StartUp:
    """One `manage.py check` process, which must find no fault."""
    command = [sys.executable, "-c", MANAGE, "check", "--fail-level=WARNING"]
    command += [f"--pythonpath={folder}", f"--settings={package}.settings"]
    # A project is compiled once and started many times, whatever this shell says.
    env = os.environ | {
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.check_output(command, cwd=Path(__file__).parents[1], env=env)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return StartUp(float(output.split()[-1]), process)


def start_up(folder: Path) -> StartUp:
    """What the API adds to Django's own start-up, the import of DRF and apidto included."""
    _, *pairs = [
        (_check(folder, "many_revisions"), _check(folder, "no_api")) for _ in range(1 + STARTS)
    ]
    return StartUp(
        statistics.median(large.ready - empty.ready for large, empty in pairs),
        statistics.median(large.process - empty.process for large, empty in pairs),
    )


def _records(document: Any) -> list[dict[str, Any]]:
    """The versions differ in the name of one field."""
    (row,) = jsonapi.values(document)
    return [{name.partition("_v")[0]: value for name, value in row.items()}]


def runners(folder: Path) -> list[Caller]:
    sys.path.append(str(folder))
    requests = {REVISIONS: Request("GET", f"/books-{RESOURCES // 2}/17")}
    return [
        Caller(Contender(name, urlconf, requests, _records, {"revision": date}), REVISIONS)
        for name, urlconf, date in [
            (ONE, "one_revision.urls", DATES[0]),
            (NEWEST, "many_revisions.urls", DATES[-1]),
            (OLDEST, "many_revisions.urls", DATES[0]),
        ]
    ]
