import subprocess
import sys

import pytest

from apidto import api_dto, field
from apidto_drf import JsonApiResponse, ModelApiViewSet, api_revision
from apidto_drf.checks import check_api
from tests.app.models.basic import Novel, Writer
from tests.drf.shelf import Kinds, NewPoem, Poem, Poems, viewset


@api_dto(Kinds.POEM)
class Overwriting:
    id: str
    title: str | None = None


@api_dto(Kinds.POEM)
class Misspelt:
    id: str
    title: str = field(source="titel")


def messages():
    # Other tests' DTOs are alive too, and E002 would report them.
    return [(each.id, each.msg) for each in check_api() if each.id != "apidto.E002"]


def test_a_sound_api_has_no_messages(serve):
    serve(poems=Poems)
    assert messages() == []


@pytest.mark.parametrize(
    ("setting", "start"),
    [
        ([], "The APIDTO setting must be a dict."),
        (
            {"FALLFORWARD": True},
            "APIDTO has no 'FALLFORWARD'. Its keys: CONTRACTS_DIR, DEFAULT_REVISION,",
        ),
        ({"FALL_FORWARD": "no"}, "APIDTO['FALL_FORWARD'] is 'no'. Use True or False."),
        ({"MAX_ERRORS": 0}, "APIDTO['MAX_ERRORS'] is 0. Use a whole number from 1."),
        ({"DEFAULT_REVISION": "v1"}, "APIDTO['DEFAULT_REVISION'] is 'v1'. Use a date"),
        ({"RETIRE_AFTER": 10**10}, "APIDTO['RETIRE_AFTER'] is 10000000000. Use a timedelta"),
    ],
)
def test_a_bad_setting_is_named(settings, setting, start):
    settings.APIDTO = setting
    ((id, text),) = messages()
    assert (id, text[: len(start)]) == ("apidto.E001", start)


@pytest.mark.parametrize(
    ("action", "options", "part"),
    [
        ("list", {"egress_dto_type": dict}, "@api_dto"),
        (
            "list",
            {"egress_dto_type": NewPoem},
            "NewPoem is sent as a resource. Give it an `id` field.",
        ),
        (
            "partial_update",
            {"ingress_dto_type": Overwriting},
            "Overwriting.title: its default would",
        ),
    ],
)
def test_a_dto_that_does_not_fit_its_action_is_named(serve, action, options, part):
    serve(poems=viewset(action, lambda *_: None, **options))
    ((id, text),) = messages()
    assert (id, text.partition(":")[0]) == ("apidto.E003", f"Single.{action} at 2020-01-01")
    assert part in text


def test_a_model_viewset_needs_rows_and_real_sources(serve):
    class Empty(ModelApiViewSet):
        @api_revision("2020-01-01", egress_dto_type=Poem)
        def list(self, request, request_dto): ...

    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        @api_revision("2020-01-01", egress_dto_type=Misspelt)
        def list(self, request, request_dto): ...

    serve(empty=Empty, novels=Novels)
    assert messages() == [
        ("apidto.E004", "Empty has no rows."),
        ("apidto.E006", "Misspelt.title: Novel has no 'titel'."),
    ]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("writer", [("apidto.E010", "Flat.writer: its source gives Writer rows, not ids.")]),
        ("writer_id", []),
    ],
)
def test_an_id_is_not_read_from_the_related_row_itself(serve, source, expected):
    @api_dto()
    class Flat:
        writer: int | None = field(source=source)

    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        @api_revision("2020-01-01", egress_dto_type=Flat)
        def list(self, request, request_dto):
            return self.get_queryset()

    serve(novels=Novels)
    assert messages() == expected


@pytest.mark.parametrize(
    ("source", "annotation", "rows", "warned"),
    [
        ("subtitle", str, Novel.objects.all(), True),
        ("writer.name", str, Novel.objects.all(), True),
        ("writer_id", int, Novel.objects.all(), True),
        ("subtitle", str | None, Novel.objects.all(), False),
        ("subtitle", str, Novel.objects.exclude(subtitle=None), False),
        ("title", str, Novel.objects.all(), False),
    ],
)
def test_a_field_that_is_never_null_needs_a_source_that_is_not(
    serve, source, annotation, rows, warned
):
    @api_dto()
    class Flat:
        value: annotation = field(source=source)

    class Novels(ModelApiViewSet):
        queryset = rows

        @api_revision("2020-01-01", egress_dto_type=Flat)
        def list(self, request, request_dto):
            return JsonApiResponse(self.get_queryset())

    serve(novels=Novels)
    warning = "apidto.W003", "Flat.value is never null, but its source on Novel may be."
    assert messages() == [warning] * warned


@api_dto()
class Summary:
    writer: int
    subtitle: str


def summarise(novel):
    return Summary(writer=novel.writer_id, subtitle=novel.subtitle or "")


def test_a_handler_that_maps_its_own_values_is_not_held_to_the_model(db, serve):
    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        @api_revision("2020-01-01", ingress_dto_type=Summary, egress_dto_type=Summary)
        def create(self, request, request_dto):
            return summarise(Novel.objects.create(writer_id=request_dto.writer))

    api, writer = serve("2020-01-01", novels=Novels), Writer.objects.create()
    body = {"writer": writer.pk, "subtitle": ""}
    assert (api.post("/api/novels", body).json(), messages()) == (body, [])


def test_a_body_may_name_a_key_by_its_relation(db, serve):
    @api_dto()
    class Order:
        writer: int

    @api_dto()
    class Receipt:
        writer_id: int | None

    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        @api_revision("2020-01-01", ingress_dto_type=Order, egress_dto_type=Receipt)
        def create(self, request, request_dto):
            return self.save(request_dto)

    api, writer = serve("2020-01-01", novels=Novels), Writer.objects.create()
    sent = api.post("/api/novels", {"writer": writer.pk}).json()
    assert (sent, messages()) == ({"writer_id": writer.pk}, [])


def test_get_queryset_may_leave_the_nulls_out(serve):
    @api_dto()
    class Flat:
        subtitle: str

    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        def get_queryset(self):
            return self.queryset.filter(subtitle__isnull=False)

        @api_revision("2020-01-01", egress_dto_type=Flat)
        def list(self, request, request_dto):
            return self.get_queryset()

    serve(novels=Novels)
    assert messages() == []


def test_two_owners_of_a_type_fail_the_check(serve):
    class Rival(Poems):
        pass

    serve(poems=Poems, rival=Rival)
    assert messages() == [
        ("apidto.E007", "Poems and Rival both own 'poem'. Set `resource` on only one of them.")
    ]


STARTUP = """
import django
from django.conf import settings
from django.core.management import call_command

settings.configure(
    INSTALLED_APPS=["apidto_drf", "django.contrib.contenttypes", "django.contrib.auth"],
    REST_FRAMEWORK={"DEFAULT_AUTHENTICATION_CLASSES": ["own_auth.Own"]},
)
django.setup()
call_command("check")
"""


def test_a_project_whose_authentication_imports_models_starts(tmp_path, pytestconfig):
    (tmp_path / "own_auth.py").write_text(
        "from django.contrib.auth.models import User\nclass Own: ..."
    )
    script = f"import sys; sys.path.append({str(tmp_path)!r})\n{STARTUP}"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=pytestconfig.rootpath
    )
    assert (done.stderr, done.stdout) == ("", "System check identified no issues (0 silenced).\n")


def test_a_source_that_nothing_supplies_draws_a_warning(serve):
    @api_dto()
    class Renamed:
        headline: str
        rank: int

    class Novels(ModelApiViewSet):
        queryset = Novel.objects.all()

        @api_revision("2020-01-01", egress_dto_type=Renamed)
        def list(self, request, request_dto):
            return self.get_queryset().annotate(rank=1)

    serve(novels=Novels)
    assert messages() == [("apidto.W002", "Renamed.headline: Novel has no 'headline'.")]
