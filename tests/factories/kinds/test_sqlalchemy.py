"""`SQLAlchemyDTO`, over HTTP and with a SQLite session."""

import pytest
import sqlalchemy as sa
from sqlalchemy.orm import Session

from apidto import ApiResource
from apidto.errors import DeclarationError
from apidto.factories import SQLAlchemyDTO
from apidto.factories.derivation import Use, derive
from apidto_drf import BaseApiViewSet, api_revision
from tests.factories.kinds.mapped import Album, Badge, Base, Bike, Member, Route, Ticket, Town
from tests.factories.kinds.routes import (
    DAY,
    answer,
    configured,
    faults,
    limits,
    patcher,
    poster,
    shown,
)

pytestmark = pytest.mark.django_db

REQUIRED = "This field is required."


@pytest.fixture
def session():
    engine = sa.create_engine("sqlite://")
    Base.metadata.create_all(engine)
    with Session(engine) as session:
        yield session
    engine.dispose()


@pytest.fixture
def save(session):
    def save(instance):
        session.add(instance)
        session.commit()
        return instance

    return save


@pytest.fixture
def member(save):
    return save(Member(full_name="A", town=Town(code="X", mayor="M"), bikes=[Bike(make="fold")]))


def statements(session):
    """The SQL that runs from now on."""
    seen = []
    sa.event.listen(session.bind, "before_cursor_execute", lambda *call: seen.append(call[2]))
    return seen


def test_marked_columns_are_not_set_and_private_ones_not_sent(serve, session, save):
    post = poster(serve, SQLAlchemyDTO[Member], save)
    assert answer(post({"full_name": "A", "pin": "1", "joined": "1999-01-01T00:00:00Z"})) == {
        "id": 1,
        "full_name": "A",
        "joined": "2020-01-02T03:04:00Z",
        "town_code": None,
        "town": None,
        "bikes": [],
    }
    assert session.get(Member, 1).pin == "0000"


def test_exclusions_reach_into_related_models(serve, member):
    left_out = {"id", "joined", "town_code", "bikes.0.id", "bikes.0.member_id"}
    assert shown(serve, configured(SQLAlchemyDTO, Member, exclude=left_out), member) == {
        "full_name": "A",
        "town": {"code": "X"},
        "bikes": [{"make": "fold"}],
    }


@pytest.mark.parametrize(
    ("config", "name"),
    [({"rename_fields": {"full_name": "who"}}, "who"), ({"rename_strategy": "camel"}, "fullName")],
)
def test_renames_go_both_ways(serve, save, config, name):
    dto = configured(SQLAlchemyDTO, Member, include={"full_name"}, **config)
    assert answer(poster(serve, dto, save)({name: "A"})) == {name: "A"}


def test_a_handler_for_another_model_is_refused():
    with pytest.raises(
        DeclarationError, match="is for Member, but request_dto is annotated as Bike"
    ):

        class Members(BaseApiViewSet):
            @api_revision(DAY, ingress_dto_type=SQLAlchemyDTO[Member])
            def create(self, request, request_dto: Bike): ...


def test_depth_zero_takes_no_related_model(serve, save, member):
    flat = configured(SQLAlchemyDTO, Member, max_nested_depth=0)
    post = poster(serve, flat, save, egress=SQLAlchemyDTO[Member])
    sent = {"full_name": "B", "town_code": "X", "town": {"code": "Y"}}
    assert answer(post(sent))["town"] == {"code": "X"}


def test_nested_models_are_saved_with_their_owner(serve, session, save):
    post = poster(
        serve, SQLAlchemyDTO[Member], lambda d: save(d.create_instance(pin="7")), data=True
    )
    answer(post({"full_name": "A", "town": {"code": "X", "mayor": "M"}, "bikes": [{"make": "a"}]}))
    saved = session.get(Member, 1)
    assert (saved.pin, saved.town_code, saved.town.mayor) == ("7", "X", None)
    assert [(bike.make, bike.member_id) for bike in saved.bikes] == [("a", 1)]


def test_a_natural_key_is_required_though_others_refer_to_it(serve, save):
    assert faults(poster(serve, SQLAlchemyDTO[Town], save)({})) == {"/code": REQUIRED}


@pytest.mark.parametrize("partial", [False, True])
def test_column_rules_all_answer_at_once(serve, save, partial):
    held = save(Ticket(code="A"))
    send = patcher(serve, SQLAlchemyDTO, held) if partial else poster(serve, SQLAlchemyDTO[Ticket])
    sent = {"code": "ABCDE", "price": "100", "kind": None, "seats": 0, "batch": "x", "stops": ["a"]}
    found = faults(send(sent))
    assert list(found) == ["/code", "/price", "/kind", "/seats", "/batch", "/stops/0"]
    assert found["/price"] == "Must have at most 2 digits before the decimal point."


def test_limits_reach_the_field_table():
    assert limits(configured(SQLAlchemyDTO, Ticket, exclude={"batch"})) == {
        "code": {"max_len": 4},
        "price": {"places": 2, "whole_digits": 2},
        "seats": {"ge": 1},
    }


def test_only_a_column_with_no_other_value_is_required(serve, save):
    post = poster(serve, SQLAlchemyDTO[Ticket], save)
    assert faults(post({})) == {"/code": REQUIRED}
    made = answer(post({"code": "A"}))
    assert (made["price"], made["kind"], made["seats"]) == ("1.00", "day", None)


@pytest.mark.parametrize("name", ["starts", "ends"])
def test_a_moment_survives_a_column_that_drops_offsets(serve, save, name):
    post = poster(serve, SQLAlchemyDTO[Ticket], save)
    made = answer(post({"code": "A", name: "2024-05-01T12:00:00+02:00"}))
    assert made[name] == "2024-05-01T10:00:00Z"


def test_validates_methods_all_answer_at_once(serve):
    post = poster(serve, SQLAlchemyDTO[Route])
    assert faults(post({"name": "A", "length": -1, "climb": -1})) == {
        "/length": "No negative length.",
        "/climb": "No negative climb.",
    }


def test_a_resource_is_saved_or_refused_as_a_document(serve, save):
    dto = configured(SQLAlchemyDTO, Route, resource=ApiResource("routes"))

    class Routes(BaseApiViewSet):
        permission_classes = ()

        @api_revision(DAY, ingress_dto_type=dto)
        def create(self, request, request_dto):
            return save(request_dto)

    def post(**attributes):
        return api.post("/api/routes", {"data": {"type": "routes", "attributes": attributes}})

    api, sent = serve(routes=Routes), {"name": "A", "length": 1}
    assert faults(post(**sent, climb=-1)) == {"/data/attributes/climb": "No negative climb."}
    assert answer(post(**sent, climb=2))["data"] == {
        "type": "routes",
        "id": "1",
        "attributes": {**sent, "slug": "a", "climb": 2},
    }


def test_a_refused_update_leaves_nothing_to_commit(serve, session, save):
    route = save(Route(name="Old", length=1, climb=1))
    seen = statements(session)
    patch = patcher(serve, SQLAlchemyDTO, route)
    assert faults(patch({"name": "New", "climb": -1})) == {"/climb": "No negative climb."}
    session.commit()
    assert (route.name, route.slug, route.climb) == ("Old", "old", 1)
    assert {sql.split()[0] for sql in seen} == {"SELECT"}


def test_a_refused_relationship_undoes_the_rest(serve, session, save):
    member = save(Member(full_name="A", bikes=[Bike(make="fold")]))
    sent = {"full_name": "B", "town": {"code": "Y"}, "bikes": [{"make": "a"}, {"make": "wreck"}]}
    assert faults(patcher(serve, SQLAlchemyDTO, member)(sent)) == {"/bikes": "No wrecks."}
    session.commit()
    assert (member.full_name, member.town) == ("A", None)
    assert session.scalars(sa.select(Bike.make)).all() == ["fold"]
    assert session.scalars(sa.select(Town)).all() == []


def test_an_update_writes_only_what_was_sent(serve, session, member):
    seen = statements(session)
    answer(patcher(serve, SQLAlchemyDTO, member)({"full_name": "B"}))
    session.commit()
    assert [sql for sql in seen if sql[0] != "S"] == ["UPDATE member SET nm=? WHERE member.id = ?"]


@pytest.mark.parametrize(("left_out", "count"), [({"town", "bikes"}, 0), ({"town"}, 1), ((), 2)])
def test_an_excluded_relation_is_not_loaded(serve, session, member, left_out, count):
    session.expunge_all()
    fresh, seen = session.get(Member, 1), statements(session)
    shown(serve, configured(SQLAlchemyDTO, Member, exclude=left_out), fresh)
    assert len(seen) == count


def test_what_has_no_json_type_is_neither_inspected_nor_loaded_once_excluded(serve, session, save):
    save(Album(cover=b"\xff"))
    album, seen = session.scalars(sa.select(Album)).one(), statements(session)
    dto = configured(SQLAlchemyDTO, Album, exclude={"cover", "photos"})
    assert (shown(serve, dto, album), seen) == ({"id": 1}, [])


@pytest.mark.parametrize(
    ("name", "what"), [("cover", "a column of type LargeBinary"), ("photos", "a keyed collection")]
)
def test_what_has_no_json_type_is_named(name, what):
    with pytest.raises(DeclarationError, match=f"{name}: {what} has no JSON type"):
        derive(configured(SQLAlchemyDTO, Album, include={name}), Use.OUTPUT)


def test_a_mapped_dataclass_gets_what_its_constructor_takes(serve, save):
    post = poster(serve, SQLAlchemyDTO[Badge], save)
    assert faults(post({})) == {"/motto": REQUIRED}
    assert answer(post({"id": 9, "motto": None})) == {"id": 1, "motto": None, "level": 2}
