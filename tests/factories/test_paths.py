from dataclasses import dataclass, field

import pytest

from apidto.factories import DataclassDTO
from tests.factories.handlers import dto, echo, receive, send

pytestmark = pytest.mark.django_db


@dataclass
class Cat:
    name: str
    chip: int = 0


@dataclass
class Fish:
    fins: int
    chip: int = 0


CAT, FISH = Cat("Tom", 7), Fish(2, 8)
WHOLE_CAT, WHOLE_FISH = {"name": "Tom", "chip": 7}, {"fins": 2, "chip": 8}


def home_with(annotation):
    @dataclass
    class Home:
        pets: annotation
        chip: int = 1

    return Home


@pytest.mark.parametrize(
    ("annotation", "path", "value", "sent"),
    [
        (Cat, "pets.chip", CAT, {"name": "Tom"}),
        (Cat | None, "pets.chip", CAT, {"name": "Tom"}),
        (Cat | None, "pets.0.chip", CAT, {"name": "Tom"}),
        (list[Cat], "pets.0.chip", [CAT], [{"name": "Tom"}]),
        (list[Cat], "pets.chip", [CAT], [{"name": "Tom"}]),
        (list[Cat] | None, "pets.0.chip", [CAT], [{"name": "Tom"}]),
        (list[list[Cat]], "pets.0.0.chip", [[CAT]], [[{"name": "Tom"}]]),
        (dict[str, Cat], "pets.1.chip", {"a": CAT}, {"a": {"name": "Tom"}}),
        (tuple[Cat, Fish], "pets.1.chip", (CAT, FISH), [WHOLE_CAT, {"fins": 2}]),
        (Cat | Fish, "pets.1.chip", FISH, {"fins": 2}),
        (Cat | Fish, "pets.1.chip", CAT, WHOLE_CAT),
        (list[Cat | Fish], "pets.0.chip", [CAT, FISH], [{"name": "Tom"}, {"fins": 2}]),
        (list[Cat | Fish], "pets.0.0.chip", [CAT, FISH], [{"name": "Tom"}, WHOLE_FISH]),
    ],
)
def test_exclude_follows_a_path(serve, annotation, path, value, sent):
    home = home_with(annotation)
    assert send(serve, dto(home, exclude={path}), home(value)) == {"pets": sent, "chip": 1}


def test_an_excluded_nested_field_is_not_set(serve):
    home = home_with(list[Cat | Fish])
    factory = dto(home, exclude={"pets.0.chip"})
    assert receive(serve, factory, {"pets": [WHOLE_CAT, WHOLE_FISH]}) == home([Cat("Tom"), Fish(2)])


@pytest.mark.parametrize(
    ("config", "sent"),
    [
        ({"include": {"pets"}}, {"pets": [WHOLE_CAT]}),
        ({"include": {"pets.0.name"}}, {"pets": [{"name": "Tom"}]}),
        ({"include": {"pets"}, "exclude": {"pets.0.chip"}}, {"pets": [{"name": "Tom"}]}),
        ({"rename_fields": {"chip": "from"}}, {"pets": [WHOLE_CAT], "from": 1}),
        (
            {"rename_fields": {"pets.0.chip": "tag"}},
            {"pets": [{"name": "Tom", "tag": 7}], "chip": 1},
        ),
    ],
)
def test_include_and_renames_follow_a_path(serve, config, sent):
    home = home_with(list[Cat])
    assert send(serve, dto(home, **config), home([CAT])) == sent


def test_a_member_of_a_union_is_chosen_by_class_and_not_by_its_fields(serve):
    @dataclass
    class Dog:
        name: str
        chip: int

    home = home_with(list[Cat | Dog])
    sent = send(serve, dto(home, exclude={"pets.0.1.chip"}), home([CAT, Dog("Rex", 9)]))
    assert sent == {"pets": [WHOLE_CAT, {"name": "Rex"}], "chip": 1}


def test_an_excluded_field_is_never_inspected(serve):
    home = home_with("Undefined")
    assert send(serve, dto(home, exclude={"pets"}), home(object())) == {"chip": 1}


@dataclass
class Node:
    n: int
    children: list["Node"] = field(default_factory=list)


TREE = {"n": 1, "children": [{"n": 2, "children": [{"n": 3, "children": [{"n": 4}]}]}]}


@pytest.mark.parametrize(
    ("depth", "sent"),
    [
        (0, {"n": 1}),
        (1, {"n": 1, "children": [{"n": 2}]}),
        (2, {"n": 1, "children": [{"n": 2, "children": [{"n": 3}]}]}),
        (3, TREE),
    ],
)
def test_depth_limits_a_recursive_model(serve, depth, sent):
    assert echo(serve, dto(Node, max_nested_depth=depth), TREE) == sent


def test_what_is_too_deep_is_not_read(serve):
    assert receive(serve, DataclassDTO[Node], TREE) == Node(1, [Node(2)])


def test_a_cycle_ends_at_the_depth(serve):
    node = Node(1)
    node.children.append(node)
    assert send(serve, DataclassDTO[Node], node) == {"n": 1, "children": [{"n": 1}]}
