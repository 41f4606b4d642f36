"""A mistake fails as the class is defined, naming the class, the field and the fix."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Annotated, Literal

import pytest

from apidto import ApiResource, DeclarationError, ToMany, ToOne, Unset, api_dto, field
from apidto import FilterOperators as Op
from apidto import common_validators as v
from tests.convert.support import holder, structure

BOOK = ApiResource("book")


@api_dto(ApiResource("writer"))
class Writer:
    id: str


@api_dto()
class Note:
    text: str


@api_dto()
class Remark:
    text: str
    page: int = 0


@pytest.mark.parametrize(
    ("annotation", "keywords", "fix"),
    [
        (str, {"non_filterable": True, "filter_operators": {Op.EQUALS}}, "Remove one of them"),
        (str, {"filter_operators": {"equals"}}, "set of FilterOperators members"),
        (str, {"filter_operators": Op.EQUALS}, "set of FilterOperators members"),
        (int, {"filter_operators": {Op.CONTAINS}}, "value is int. Use 'equals' or a comparison"),
        (int, {"filter_operators": {Op.STARTS_WITH}}, "'starts-with' needs a text field"),
        (list[int], {"filter_operators": {Op.LESS_THAN}}, "Use 'contains'"),
        (Note, {"filter_operators": {Op.EQUALS}}, "Use 'has'"),
        (list[int], {"sortable": True}, "Remove sortable"),
        (str, {"meta": True, "query_param": True}, "Remove one"),
        (str, {"accept_multiple_query_param": True}, "needs a list, but it is str"),
        (str, {"data_classification": "pii"}, "member of DataClassification"),
        (str, {"name": ""}, "not empty"),
        (str, {"source": "author..name"}, "Write a dotted path"),
        (ToOne[Writer], {"meta": True}, "cannot be meta"),
        (ToMany[Writer] | None, {}, "Remove None"),
        (ToOne[Note], {}, "Relate to a DTO that is declared with one"),
        (ToOne, {}, "ToOne[SomeDTO]"),
        (list[ToOne[Writer]], {}, "ToMany[SomeDTO]"),
        (dict[int, str], {}, "Use dict[str, ...]"),
        (list[int | Unset], {}, "Move Unset to the outside"),
        (set[list[int]], {}, "Use a list, or tuples"),
        (frozenset[tuple[dict[str, int], ...]], {}, "Use a list, or tuples"),
        (Literal[b"x"], {}, "must be a string, a number or a boolean"),
        (3, {}, "not a type that JSON can carry"),
        (Note | Remark, {}, "nothing tells Note from Remark. Give them a Literal field"),
        (str | date, {}, "a date is a string in JSON"),
        (list[int] | list[str], {}, "Use one list of a union"),
        (dict[str, str] | Note, {}, "Keep one of them"),
        (Writer | Note, {}, "Use DTOs without one"),
        (ToOne[Writer] | str, {}, "Declare a field for each"),
        (int, {"validator": v.max_len(3)}, "'max_len' cannot judge int"),
        (Note, {"validator": v.max_len(3)}, "'max_len' cannot judge an object"),
        (datetime, {"validator": v.ge(date(2020, 1, 1))}, "'ge' cannot judge datetime"),
        (list[str], {"validator": v.email}, "each(...)"),
        (str, {"validator": v.each(v.email)}, "'each' cannot judge str"),
        (list[int], {"validator": v.each(v.email)}, "'format' cannot judge int"),
        (list[Annotated[int, v.not_blank]], {}, "'not_blank' cannot judge int"),
        (str, {"validator": v.max_len}, "max_len is not a validator"),
        (str, {"validator": lambda value: None}, "(instance, attribute, value)"),
        (str, {"validator": "email"}, "'email' is not a validator"),
    ],
)
def test_a_mistake_in_a_field(annotation, keywords, fix):
    with pytest.raises(DeclarationError, match=r"^Book\.value: ") as caught:
        holder(annotation, BOOK, **keywords)
    assert fix in str(caught.value)


@pytest.mark.parametrize(
    ("annotation", "keywords"),
    [(str, {"meta": True}), (str, {"additional": True}), (ToOne[Writer], {})],
)
def test_some_fields_need_a_resource(annotation, keywords):
    with pytest.raises(DeclarationError, match=r"^Book\.value: .* Give the DTO one\.$"):
        holder(annotation, **keywords)


@pytest.mark.parametrize(
    ("keywords", "fix"),
    [
        ({"resource": "book"}, "Use ApiResource"),
        ({"non_dto_sort_fields": "rank"}, "a list of names"),
        ({"min_max_page_size": (0, 5)}, "two rising numbers"),
        ({"min_max_page_size": (9, 5)}, "two rising numbers"),
        ({"min_max_page_size": 5}, "two rising numbers"),
        ({"rename_strategy": "snake"}, "camel, kebab, lower, pascal, upper"),
    ],
)
def test_a_mistake_in_the_decorator(keywords, fix):
    with pytest.raises(DeclarationError, match=f"^Book: .*{fix}"):
        api_dto(**keywords)(type("Book", (), {}))


def test_the_decorator_needs_its_parentheses():
    with pytest.raises(DeclarationError, match=r"^Book: write @api_dto\(\)"):
        api_dto(type("Book", (), {}))


def test_a_field_needs_an_annotation():
    with pytest.raises(DeclarationError, match=r"^Book: add a type annotation to title\.$"):
        api_dto()(type("Book", (), {"title": field()}))


def test_two_fields_cannot_share_a_wire_name():
    with pytest.raises(DeclarationError, match=r"^Book\.line1: .*'line1' is also that of line_1"):

        @api_dto(rename_strategy="camel")
        class Book:
            line_1: str
            line1: str


def test_an_id_keeps_its_name():
    with pytest.raises(DeclarationError, match=r"^Book\.id: .*field\(source=\.\.\.\)"):

        @api_dto(BOOK)
        class Book:
            id: str = field(name="isbn")


@pytest.mark.parametrize("name", ["type", "id", "a.b", "_x"])
def test_a_resource_object_refuses_names_that_json_api_forbids(name):
    with pytest.raises(DeclarationError, match=r"^Book\.value: JSON:API allows no field"):
        structure({}, holder(str, BOOK, name=name))


@pytest.mark.parametrize("annotation", [bytes, complex, list[Callable[[], int]]])
def test_a_type_without_hooks_is_named(annotation):
    with pytest.raises(DeclarationError, match=r"^Book\.value: \w+ has no hooks.*register_type"):
        structure({}, holder(annotation))


def test_a_resource_needs_a_legal_type():
    with pytest.raises(DeclarationError, match="letters and digits"):
        ApiResource("a/b")
