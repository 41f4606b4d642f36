import pytest

from apidto import UNSET, ApiResource, FilterOperators, ToMany, ToOne, Unset, api_dto, field
from tests.drf.commands.notes import NOTE, ROWS, BareNote, Note, revision, viewset

PERSON, TOWN = ApiResource("person"), ApiResource("town")
REMOVAL = "2025-01-01"


@api_dto(TOWN)
class Town:
    id: str
    text: str


@api_dto(PERSON)
class Person:
    id: str
    text: str
    town: ToOne[Town] | None


@api_dto(PERSON)
class PersonQuery:
    text: str | None = field(default=None, filter_operators={FilterOperators.EQUALS}, sortable=True)


@api_dto(NOTE)
class SignedNote:
    id: str
    text: str
    writer: ToOne[Person]
    readers: ToMany[Person]


@api_dto(NOTE)
class TextlessNote:
    id: str
    writer: ToOne[Person]
    readers: ToMany[Person]


@api_dto(NOTE)
class NotePatch:
    id: str
    writer: ToOne[Person] | Unset = UNSET


ACTIONS = {
    "notes": {"list": None, "retrieve": None, "create": None, "partial_update": NotePatch},
    "people": {"list": PersonQuery, "retrieve": None},
    "towns": {"retrieve": None},
}
EACH = [(prefix, action) for prefix, actions in ACTIONS.items() for action in actions]


@pytest.fixture
def publish(serve, contracts):
    def publish(retiring=None, deleted=None, note=SignedNote):
        def owner(prefix, resource, dto):
            revisions = [
                revision(
                    "2022-01-01",
                    dto,
                    action,
                    ingress_dto_type=ingress,
                    removal_date=REMOVAL if (prefix, action) == retiring else None,
                )
                for action, ingress in ACTIONS[prefix].items()
                if (prefix, action) != deleted
            ]
            return viewset(*revisions, resource=resource, load=lambda self, ids: ROWS)

        return serve(
            notes=owner("notes", NOTE, note),
            people=owner("people", PERSON, Person),
            towns=owner("towns", TOWN, Town),
        )

    return publish


@pytest.mark.parametrize("action", EACH, ids=".".join)
def test_an_action_may_be_deleted_from_its_removal_date(publish, run, travel, action):
    publish(retiring=action)
    run("lock")
    publish(deleted=action)
    travel("2024-12-31")
    assert run("check").code == 1
    travel(REMOVAL)
    result = run("check", "--format", "json")
    assert set(result.changes("breaking", "kind")) == {(False, "operation-retired")}
    assert (result.code, run("lock").code, run("check", "--format=json").out) == (0, 0, "[]\n")


@pytest.mark.parametrize("action", EACH, ids=".".join)
def test_retiring_one_action_excuses_no_other_break(publish, run, travel, action):
    publish(retiring=action)
    run("lock")
    travel(REMOVAL)
    assert run("check", "--format=json") == (0, "[]\n", "")
    publish(deleted=action, note=TextlessNote)
    assert run("check").code == 1
    publish(retiring=action, deleted=EACH[EACH.index(action) - 1])
    assert run("check").code == 1


@pytest.mark.parametrize("how", ["retiring", "deleted"])
def test_a_type_without_retrieve_keeps_only_its_linkage(publish, how):
    api = publish(**{how: ("people", "retrieve")})
    urls = ["1", "1/relationships/writer", "1/writer", "1?include=writer"]
    assert [api.get(f"/api/notes/{url}").status_code for url in urls] == [200, 200, 404, 400]


def test_a_whole_revision_may_be_deleted_once_removed(serve, run, contracts, travel):
    newer = revision("2024-01-01", BareNote)
    serve(notes=viewset(revision("2022-01-01", Note, removal_date=REMOVAL), newer))
    run("lock")
    serve(notes=viewset(newer))
    travel(REMOVAL)
    assert [run(command).code for command in ("check", "lock", "check")] == [0, 0, 0]


@pytest.mark.parametrize(
    ("locked", "declared", "code"),
    [
        (None, "2024-06-02", 0),
        (None, "2024-06-01", 1),
        (REMOVAL, "2024-12-31", 1),
        (REMOVAL, "2025-01-02", 0),
        (REMOVAL, None, 0),
    ],
)
def test_a_removal_needs_notice(serve, run, contracts, travel, locked, declared, code):
    travel("2024-06-01")
    serve(notes=viewset(revision("2022-01-01", removal_date=locked)))
    run("lock")
    serve(notes=viewset(revision("2022-01-01", removal_date=declared)))
    result = run("check", "--format=json")
    assert [breaking for (breaking,) in result.changes("breaking") if breaking] == [True] * code
    assert (result.code, run("lock").code) == (code, code)
