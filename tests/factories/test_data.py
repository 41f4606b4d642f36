from dataclasses import InitVar, dataclass, field
from typing import Annotated
from uuid import UUID

import pytest

from apidto import common_validators
from apidto.factories import DataclassDTO, DTOData, dto_field
from apidto_drf.testing import document
from tests.factories.handlers import THING, URL, dto, outcome, receive, view

pytestmark = pytest.mark.django_db


@dataclass
class Size:
    width: int
    height: int

    def __post_init__(self):
        if self.width > 100:
            raise ValueError("Too wide.")


@dataclass
class Crate:
    id: int
    label: Annotated[str, dto_field(validator=common_validators.max_len(5))]
    size: Size
    note: str | None = "fragile"
    spares: list[Size] = field(default_factory=list)

    def __post_init__(self):
        if self.label == self.note:
            raise ValueError("The note repeats the label.")


def crate():
    return Crate(1, "tea", Size(1, 2))


def patch(serve, instance, body, **config):
    model = type(instance)
    handler = view(
        lambda data: data.update_instance(instance),
        action="partial_update",
        takes=DTOData[model],
        reads=dto(model, partial=True, **config),
        sends=DataclassDTO[model],
    )
    return outcome(serve(things=handler).patch(f"{URL}/1", body))


def test_create_instance_takes_the_servers_values(serve):
    factory = dto(Crate, exclude={"id", "size.height", "spares.0.height"})
    body = {"id": 9, "label": "tea", "size": {"width": 1, "height": 9}, "spares": [{"width": 3}]}
    data = receive(serve, factory, body, DTOData[Crate])
    created = data.create_instance(id=1, label="jam", size__height=2, spares__height=4)
    assert created == Crate(1, "jam", Size(1, 2), spares=[Size(3, 4)])
    with pytest.raises(TypeError, match="Size requires 'height'"):
        data.create_instance(id=1)
    with pytest.raises(TypeError, match="Crate has no field 'lable'"):
        data.create_instance(lable="x")


def test_as_builtins_holds_what_was_sent_by_attribute_name(serve):
    @dataclass
    class Ticket:
        ticket_key: UUID
        sizes: list[Size]
        note: str = ""

    sizes = [{"width": 1, "height": 2}]
    body = {"ticketKey": UUID(int=1), "sizes": sizes}
    data = receive(serve, dto(Ticket, rename_strategy="camel"), body, DTOData[Ticket])
    assert data.as_builtins() == {"ticket_key": UUID(int=1), "sizes": sizes}


@pytest.mark.parametrize(
    ("body", "after"),
    [
        ({}, crate()),
        ({"id": 9, "label": "jam"}, Crate(1, "jam", Size(1, 2))),
        ({"note": None}, Crate(1, "tea", Size(1, 2), None)),
        ({"size": {"width": 3}}, Crate(1, "tea", Size(3, 2))),
    ],
)
def test_a_patch_changes_only_what_it_names(serve, body, after):
    stored = crate()
    size = stored.size
    patch(serve, stored, body, exclude={"id"})
    assert (stored, stored.size is size) == (after, True)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"label": "coffee"}, "/label"),
        ({"label": None}, "/label"),
        ({"spares": [{"width": 1}]}, "/spares/0/height"),
        ({"label": "jam", "size": {"width": 101}}, "/size"),
        ({"note": "tea"}, ""),
        ({"size": {"width": 3}, "spares": [{"width": 101, "height": 1}]}, "/spares/0"),
        ({"size": {"width": 3}, "note": "tea"}, ""),
    ],
)
def test_a_refused_patch_changes_nothing(serve, body, pointer):
    stored = crate()
    assert (patch(serve, stored, body), stored) == ((400, [pointer]), crate())


def test_a_resource_is_patched_by_a_document(serve):
    stored = crate()
    patch(serve, stored, document("thing", {"size": {"height": 5}}, id=1), resource=THING)
    assert stored == Crate(1, "tea", Size(1, 5))


def test_a_frozen_target_gives_a_copy_with_its_other_fields(serve):
    @dataclass(frozen=True, slots=True)
    class Stamp:
        text: str
        serial: int = field(init=False, default_factory=iter(range(9)).__next__)

    stored = Stamp("a")
    assert (patch(serve, stored, {"text": "b"}), stored.text) == ({"text": "b", "serial": 0}, "a")


@pytest.mark.parametrize("frozen", [False, True])
def test_an_init_var_goes_to_post_init_and_is_not_stored(serve, frozen):
    @dataclass(frozen=frozen)
    class Login:
        name: str
        password: InitVar[str]
        strength: int = field(init=False)

        def __post_init__(self, password):
            object.__setattr__(self, "strength", len(password))

    assert patch(serve, Login("a", "x"), {"name": "b"}) == {"name": "b", "strength": 1}
    stored = Login("a", "x")
    assert patch(serve, stored, {"password": "xyz"}) == {"name": "a", "strength": 3}
    assert not hasattr(stored, "password")


def test_a_missing_nested_model_must_be_sent_whole(serve):
    @dataclass
    class Shelf:
        size: Size | None = None

    assert patch(serve, Shelf(), {"size": {"width": 1}}) == (400, ["/size/height"])


def test_a_union_without_a_tag_is_patched_whole(serve):
    @dataclass
    class Circle:
        radius: int

    @dataclass
    class Sign:
        shape: Size | Circle

    body = {"shape": {"radius": 1}}
    assert patch(serve, Sign(Size(1, 2)), body) == body
