from enum import Enum
from typing import ClassVar

import attrs
import pytest

from apidto import UNSET, ApiResource, FilterOperators, ToMany, ToOne, Unset, api_dto, evolve, field
from apidto import common_validators as v
from apidto.dto.declarations import table_of
from apidto.dto.table import Place
from tests.convert.support import assert_round_trip, faults, holder, structure


class Resources(Enum):
    BOOK = ApiResource("book")


@api_dto()
class Shelf:
    LIMIT: ClassVar[int] = 3
    label: str = field(validator=v.max_len(5), name="Label")
    titles: list[str] = []
    notes: dict[str, list[set[int]]] = field(factory=dict)


def marks(cls):
    return (
        cls.__api_dto__,
        cls.__resource__,
        cls.__boolean_filters_enabled__,
        cls.__non_dto_sort_fields__,
        cls.__min_max_page_size__,
    )


@pytest.mark.parametrize("resource", [Resources.BOOK, ApiResource("book")])
def test_the_arguments_become_marks(resource):
    @api_dto(resource, True, ["rank"], (5, 50))
    class Book:
        id: str

    assert marks(Book) == (True, resource, True, ["rank"], (5, 50))
    table = table_of(Book)
    assert (table.resource, table.extra_sorts, table.page_sizes) == ("book", ("rank",), (5, 50))


def test_the_marks_have_defaults():
    assert marks(Shelf) == (True, None, False, None, None)


def test_a_dto_is_a_frozen_slotted_keyword_only_attrs_class():
    shelf = Shelf(label="a")
    assert [each.name for each in attrs.fields(Shelf)] == ["label", "titles", "notes"]
    assert not hasattr(shelf, "__dict__")
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        shelf.label = "b"
    with pytest.raises(TypeError, match="positional"):
        Shelf("a")


def test_equal_dtos_hash_alike_whatever_they_hold():
    one = Shelf(label="a", titles=["x"], notes={"p": [{1, 2}], "q": []})
    same = Shelf(label="a", titles=["x"], notes={"q": [], "p": [{2, 1}]})
    other = evolve(one, titles=["y"])
    assert len({one, same, other}) == 2
    assert hash(one) != hash(other)


@pytest.mark.parametrize("keywords", [{"eq": False}, {"eq": str.lower}, {"hash": False}])
def test_the_hash_obeys_attrs_keywords(keywords):
    book = holder(str, **keywords)
    assert hash(book(value="a")) == hash(book(value="A"))


def test_a_mutable_default_is_not_shared():
    Shelf(label="a").titles.append("x")
    assert Shelf(label="a").titles == []


def test_evolve_runs_the_validators():
    with pytest.raises(ValueError, match=r"^Shelf\.label: The length must be at most 5\.$"):
        evolve(Shelf(label="a"), label="too long")


def test_a_subclass_inherits_and_overrides_fields():
    @api_dto(rename_strategy="camel")
    class Wide(Shelf):
        titles: list[int] = field(factory=list)
        row_count: int

    sent = {"Label": "a", "notes": {}, "titles": [1], "rowCount": 2}
    assert_round_trip(sent, Wide, Wide(label="a", titles=[1], row_count=2))
    assert faults({**sent, "Label": "too long"}, Wide) == [
        ("/Label", "The length must be at most 5.")
    ]
    assert len({structure(sent, Wide), structure(sent, Wide)}) == 1
    assert list(table_of(Shelf).by_wire) == ["Label", "titles", "notes"]


@pytest.mark.parametrize(
    ("strategy", "wire"),
    [
        (None, "address_line_1"),
        ("camel", "addressLine1"),
        ("pascal", "AddressLine1"),
        ("kebab", "address-line-1"),
        ("upper", "ADDRESS_LINE_1"),
        ("lower", "address_line_1"),
        (lambda name: name[:4], "addr"),
    ],
)
def test_a_strategy_renames_all_but_the_id_and_given_names(strategy, wire):
    @api_dto(Resources.BOOK, rename_strategy=strategy)
    class Book:
        id: str
        address_line_1: str
        origin: str = field(name="from")

    assert list(table_of(Book).by_wire) == ["id", wire, "from"]


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("filter_operators", {FilterOperators.CONTAINS}),
        ("non_filterable", True),
        ("accept_multiple_query_param", True),
        ("external_desc", "As printed."),
        ("example", ["Emma"]),
        ("additional", True),
    ],
)
def test_a_keyword_reaches_the_table(keyword, value):
    book = holder(list[str], Resources.BOOK, **{keyword: value})
    assert getattr(table_of(book).fields[0].options, keyword) == value


def test_the_table_holds_places_sources_and_what_is_required():
    @api_dto(Resources.BOOK)
    class Book:
        id: str
        writer: str = field(source="author.name", sortable=True, metadata={"unit": "name"})
        score: int = field(meta=True, default=0)
        dry_run: bool = field(query_param=True, default=UNSET)
        sequel: ToOne["Book"] | None

    fields = table_of(Book).fields
    assert [(f.source, f.place, f.required, f.options.sortable) for f in fields] == [
        (("id",), Place.ID, True, False),
        (("author", "name"), Place.ATTRIBUTE, True, True),
        (("score",), Place.META, False, False),
        (("dry_run",), Place.QUERY, False, False),
        (("sequel",), Place.RELATIONSHIP, True, False),
    ]
    assert attrs.fields(Book).writer.metadata["unit"] == "name"


def test_a_change_to_a_to_many_is_never_read_as_a_replacement():
    assert ToMany([1, 2, 1]).ids == ("1", "2")
    with pytest.raises(RuntimeError, match="does not replace"):
        _ = ToMany(add=[1]).ids


@pytest.mark.parametrize("keyword", ["ids", "add", "remove"])
@pytest.mark.parametrize("one", ["12", b"12"])
def test_a_to_many_does_not_take_one_id_for_its_characters(keyword, one):
    with pytest.raises(TypeError) as caught:
        ToMany(**{keyword: one})
    assert str(caught.value) == "ToMany takes a list of ids, not one id. Put it in a list."


def test_a_to_one_needs_an_id():
    with pytest.raises(TypeError, match="An empty relationship is None"):
        ToOne(None)


def test_fields_of_one_enum_differ_in_what_else_they_allow():
    colour = Enum("Colour", {"RED": "red"})

    @api_dto()
    class Paint:
        a: colour | Unset
        b: colour
        c: colour | None
        d: colour | Unset

    found = [(f.omittable, f.shape.nullable) for f in table_of(Paint).fields]
    assert found == [(True, False), (False, False), (False, True), (True, False)]
