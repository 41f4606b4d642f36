"""Names in annotations, in real modules, with and without postponed annotations."""

import sys
import types
from datetime import date
from textwrap import dedent

import pytest

from apidto import DeclarationError
from apidto.dto.declarations import table_of
from tests.convert.support import assert_round_trip, faults

IMPORTS = "from typing import *\nfrom apidto import *\n"


@pytest.fixture(params=["", "from __future__ import annotations\n"], ids=["eager", "postponed"])
def load(request, monkeypatch):
    def load(source, name="shelf_one"):
        module = types.ModuleType(name)
        monkeypatch.setitem(sys.modules, name, module)
        exec(request.param + IMPORTS + dedent(source), vars(module))
        return module

    return load


BOOK_THEN_CHAPTER = """
    @api_dto()
    class Book:
        chapters: list["Chapter"] | None
        by_name: dict[str, "Chapter"]
        sequel: Optional["Book"]

    @api_dto()
    class Chapter:
        number: int
"""


def assert_books_round_trip(book, chapter):
    last = {"chapters": None, "by_name": {}, "sequel": None}
    sent = {"chapters": [{"number": 1}], "by_name": {"a": {"number": 2}}, "sequel": last}
    expected = book(
        chapters=[chapter(number=1)], by_name={"a": chapter(number=2)}, sequel=book(**last)
    )
    assert_round_trip(sent, book, expected)


def test_a_class_later_in_the_module(load):
    module = load(BOOK_THEN_CHAPTER)
    assert_books_round_trip(module.Book, module.Chapter)


def test_a_class_later_in_a_function_that_runs_twice(load):
    module = load(f"def make():{BOOK_THEN_CHAPTER}    return Book, Chapter")
    first, second = module.make(), module.make()
    assert_books_round_trip(*first)
    assert_books_round_trip(*second)


ORPHAN = """
    @api_dto()
    class Book:
        part: "Colophon"
"""
COLOPHON = """
    @api_dto()
    class Colophon:
        press: str
"""


def test_a_dto_in_a_module_that_is_not_imported(load):
    book, part = load(ORPHAN).Book, load(COLOPHON, "shelf_two").Colophon
    assert_round_trip({"part": {"press": "x"}}, book, book(part=part(press="x")))


@pytest.mark.parametrize("rivals", [0, 2])
def test_a_name_that_fits_no_dto_or_several_is_reported(load, rivals):
    book = load(ORPHAN).Book
    for index in range(rivals):
        load(COLOPHON, f"rival_{index}")
    with pytest.raises(DeclarationError) as caught:
        table_of(book)
    assert str(caught.value) == (
        "Book.part: its type names 'Colophon', which is not defined. "
        "Define it, or import it outside TYPE_CHECKING."
    )


def test_an_inherited_field_uses_the_names_of_its_own_module(load):
    load("""
        from datetime import date

        @api_dto()
        class Dated:
            date: "date"
    """)
    source = """
        from shelf_one import Dated
        date = int

        @api_dto()
        class Book(Dated):
            year: "date"
    """
    book = load(source, "shelf_two").Book
    assert_round_trip(
        {"date": "1815-12-23", "year": 1}, book, book(date=date(1815, 12, 23), year=1)
    )


def test_a_union_of_later_classes_is_checked_before_its_first_use(load):
    module = load("""
        @api_dto()
        class Book:
            part: "Front | Back"

        @api_dto()
        class Front:
            text: str

        @api_dto()
        class Back:
            text: str
    """)
    with pytest.raises(DeclarationError, match=r"^Book\.part: its union is ambiguous"):
        faults({}, module.Book)


new_syntax = pytest.mark.skipif(sys.version_info < (3, 12), reason="PEP 695 needs Python 3.12")


@new_syntax
def test_type_parameters_and_type_statements(load):
    module = load("""
        type Pair[T] = tuple[T, T]
        type Maybe[T] = T | None
        type Same[T] = T
        type Swapped[K, V] = tuple[V, K]
        type Parts = list[Part]

        @api_dto()
        class Box[T]:
            pair: Pair[T]
            inner: "Maybe[Box[T]]" = None

        @api_dto()
        class Book(Box[int]):
            parts: Parts
            same: Same[str]
            swapped: Swapped[int, str]

        @api_dto()
        class Part:
            box: Box[bool]
    """)
    sent = {
        "pair": [1, "x"],
        "inner": {"pair": [None, 2]},
        "parts": [{"box": {"pair": [True, 1]}}],
        "same": 1,
        "swapped": ["a", "b"],
    }
    assert faults(sent, module.Book) == [
        ("/pair/1", "Must be an integer, not a string."),
        ("/inner/pair/0", "Must be an integer, not null."),
        ("/parts/0/box/pair/1", "Must be true or false, not a number."),
        ("/same", "Must be a string, not a number."),
        ("/swapped/1", "Must be an integer, not a string."),
    ]


@new_syntax
def test_an_alias_that_holds_itself_is_refused(load):
    with pytest.raises(DeclarationError, match=r"^Book\.tree: its type alias holds itself"):
        load("""
            type Tree = list[Tree] | int

            @api_dto()
            class Book:
                tree: Tree
        """)
