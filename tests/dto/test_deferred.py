"""A DTO's `__eq__` and `__repr__` are attrs' own, although they are written at first use."""

import copy
import pickle
from abc import ABC, abstractmethod

import attrs
import pytest

from apidto import DataClassification, api_dto, field


@api_dto()
class Shelf:
    label: str = field(eq=str.lower)
    count: int = field(default=0, repr=hex)
    note: str = field(default="", eq=False, repr=False)
    code: str = field(default="1234", data_classification=DataClassification.SECRET)
    _floor: int = 1
    late: int = field(init=False, eq=False)


def test_equality_obeys_attrs_keywords():
    assert Shelf(label="a", note="x") == Shelf(label="A", note="y")
    assert Shelf(label="a") != Shelf(label="a", floor=2)
    assert Shelf(label="a").__eq__("a") is NotImplemented


def test_the_repr_obeys_attrs_keywords():
    expected = "Shelf(label='a', count=0xff, code=[redacted], _floor=1, late=NOTHING)"
    assert repr(Shelf(label="a", count=255)) == expected


def test_the_first_use_may_be_through_a_subclass():
    @api_dto()
    class Base:
        a: int

    @api_dto()
    class Child(Base):
        b: int

        def __repr__(self):
            return f"<{super().__repr__()}>"

    class Plain(Base):
        pass

    assert repr(Child(a=1, b=2)) == "<Child(a=1)>"
    assert Plain(a=1) == Plain(a=1) != Base(a=1)
    assert Child(a=1, b=2) != Child(a=1, b=3)


def test_a_class_keeps_its_own_equality_and_passes_none_to_a_dto():
    @api_dto()
    class Loose:
        a: int

        def __eq__(self, other):
            return True

        def __ne__(self, other):
            return False

    @api_dto()
    class Strict(Loose):
        pass

    assert Loose(a=1) == Loose(a=2)
    assert (Strict(a=1) == Strict(a=2), Strict(a=1) != Strict(a=2)) == (False, True)


def test_pytest_names_the_fields_that_differ():
    with pytest.raises(AssertionError, match=r"Differing attributes:\s+\['count'\]"):
        assert Pair(label="a", count=1) == Pair(label="a", count=2)


@api_dto()
class Pair:
    label: str
    count: int


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_is_equal(clone):
    assert clone(Pair(label="a", count=1)) == Pair(label="a", count=1)


def test_attrs_finds_each_field_by_its_name():
    assert (attrs.fields(Pair).label, attrs.fields(Pair).count) == tuple(attrs.fields(Pair))
    assert attrs.fields(Shelf).note.name == "note"


def test_the_methods_satisfy_an_abstract_base():
    class Shown(ABC):
        @abstractmethod
        def __repr__(self): ...

    @api_dto()
    class Label(Shown):
        text: str

    assert repr(Label(text="a")) == "Label(text='a')"
