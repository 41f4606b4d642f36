from datetime import date
from fractions import Fraction
from typing import Any, NewType

import cattrs
import pytest

from apidto import APIConverter, DeclarationError, api_dto
from apidto.convert.custom_types import custom_types
from tests.convert.support import assert_round_trip, faults, holder


class Slug(str):
    pass


@api_dto()
class Plate:
    number: int


def parse(text):
    top, bottom = text.split("/")
    if not (top + bottom).isdigit():
        raise ValueError("Must be a fraction.")
    return Fraction(int(top), int(bottom))


@pytest.fixture
def registered():
    APIConverter.register_type(Fraction, structure=parse, unstructure=str, schema={})
    yield
    del custom_types[Fraction]


def test_the_converter_is_a_cattrs_converter():
    assert isinstance(APIConverter(), cattrs.Converter)


def test_a_registered_type_works_anywhere(registered):
    assert_round_trip("1/2", Fraction, Fraction(1, 2))
    book = holder(dict[str, list[Fraction | int | None]])
    sent = {"value": {"a": ["1/2", 3, None]}}
    assert_round_trip(sent, book, book(value={"a": [Fraction(1, 2), 3, None]}))


@pytest.mark.parametrize(
    ("sent", "detail"),
    [
        ({"value": "a/b"}, "Must be a fraction."),
        ({"value": "1/0"}, "This value is not valid."),
        ({"value": []}, "This value is not valid."),
        ({"value": None}, "Must not be null."),
        ({}, "This field is required."),
    ],
)
def test_a_failing_hook_gives_a_fault(registered, sent, detail):
    assert faults(sent, holder(Fraction)) == [("/value", detail)]


def test_cattrs_hooks_serve_one_converter():
    own, book = APIConverter(), holder(list[Fraction])
    own.register_structure_hook(Fraction, lambda value, _: parse(value))
    own.register_unstructure_hook(Fraction, str)
    assert own.structure({"value": ["1/2"]}, book) == book(value=[Fraction(1, 2)])
    assert own.unstructure(book(value=[Fraction(1, 2)])) == {"value": ["1/2"]}
    assert own.unstructure([Fraction(1, 2)], Any) == ["1/2"]
    assert faults({"value": ["a/b"]}, book, own) == [("/value/0", "Must be a fraction.")]
    with pytest.raises(DeclarationError, match=r"^Book\.value: Fraction has no hooks"):
        APIConverter().structure({}, book)


def test_a_later_hook_replaces_one_in_use():
    own, book = APIConverter(), holder(Slug)
    own.register_structure_hook(Slug, lambda value, _: Slug(value))
    assert own.structure({"value": "A"}, book).value == "A"

    @own.register_structure_hook
    def lower(value, _) -> Slug:
        return Slug(value.lower())

    assert own.unstructure(own.structure({"value": "A"}, book)) == {"value": "a"}


@pytest.mark.parametrize("cls", [str, date, Plate, NewType("Isbn", str), list[int]])
def test_a_hook_that_no_field_would_use_is_refused(cls):
    with pytest.raises(DeclarationError, match="has hooks already"):
        APIConverter.register_type(cls, structure=str, unstructure=str, schema={})
    with pytest.raises(DeclarationError, match="has hooks already"):
        APIConverter().register_structure_hook(cls, lambda value, _: value)
    with pytest.raises(DeclarationError, match="has hooks already"):
        APIConverter().register_unstructure_hook(cls, str)
