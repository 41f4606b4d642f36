from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any

import attrs
import cattrs
import pytest

from apidto import (
    UNSET,
    APIConverter,
    ApiResource,
    ToMany,
    ToOne,
    Unset,
    api_custom_validator,
    api_dto,
    field,
)
from apidto import common_validators as v
from tests.convert.support import assert_round_trip, faults, holder, structure

NOT_VALID, REQUIRED = "This value is not valid.", "This field is required."


@api_custom_validator
def even(instance, attribute, value):
    if value % 2:
        raise ValueError(f"{value} is odd")


@api_dto()
class Canto:
    lines: int = field(validator=v.ge(1), name="a/b~c")


@api_dto(ApiResource("poem"), rename_strategy="camel")
class Poem:
    id: int
    short_title: str = field(validator=v.max_len(4))
    cantos: list[Canto]
    rank: int = field(meta=True, validator=even)
    source: ToOne["Poem"] | None
    echoes: ToMany["Poem"] | Unset = UNSET


def test_a_resource_object_round_trips():
    sent = {
        "type": "poem",
        "id": "7",
        "attributes": {"shortTitle": "Lara", "cantos": [{"a/b~c": 1}]},
        "meta": {"rank": 2},
        "relationships": {
            "source": {"data": None},
            "echoes": {"data": [{"type": "poem", "id": "8"}]},
        },
    }
    poem = Poem(
        id=7, short_title="Lara", cantos=[Canto(lines=1)], rank=2, source=None, echoes=ToMany([8])
    )
    assert_round_trip(sent, Poem, poem)


def test_all_faults_come_at_once_with_wire_pointers():
    sent = {
        "type": "poem",
        "id": 7,
        "attributes": {"shortTitle": "Beppo", "cantos": [{}, {"a/b~c": 1}, {"a/b~c": 0}], "x": 1},
        "meta": {"rank": 3},
        "relationships": {"echoes": {"data": [{"type": "poem"}]}},
    }
    assert sorted(faults(sent, Poem)) == [
        ("/attributes/cantos/0/a~1b~0c", REQUIRED),
        ("/attributes/cantos/2/a~1b~0c", "Must be at least 1."),
        ("/attributes/shortTitle", "The length must be at most 4."),
        ("/attributes/x", "'x' is not a field. Fields: cantos, shortTitle."),
        ("/id", "Must be a string, not a number."),
        ("/meta/rank", "3 is odd"),
        ("/relationships/echoes/data/0/id", REQUIRED),
        ("/relationships/source", REQUIRED),
    ]


def test_a_member_in_the_wrong_place_is_told_its_own():
    sent = {
        "type": "poem",
        "attributes": {"source": "7", "rank": 2},
        "relationships": {"cantos": []},
    }
    assert {
        ("/attributes/source", "'source' belongs in `relationships`."),
        ("/attributes/rank", "'rank' belongs in `meta`."),
        ("/relationships/cantos", "'cantos' belongs in `attributes`."),
    } <= set(faults(sent, Poem))


def test_the_error_is_a_cattrs_exception_group():
    with pytest.raises(cattrs.BaseValidationError) as caught:
        structure([None, 1, ""], list[int])
    assert [fault.pointer for fault in caught.value.exceptions] == ["/0", "/2"]


@pytest.mark.parametrize(
    ("sent", "annotation"),
    [([None] * 9, list[int]), ({"a": [None] * 2, "b": [None] * 2}, dict[str, list[int]])],
)
def test_faults_stop_at_the_limit(sent, annotation):
    assert len(faults(sent, annotation, APIConverter(max_faults=3))) == 3


def test_the_pointer_of_an_unknown_field_can_be_sent():
    assert [pointer for pointer, _ in faults({"a/b~c": 1, "\ud800": 1}, Canto)] == ["/?"]


def test_unknown_fields_can_be_allowed():
    @api_dto(forbid_unknown_fields=False)
    class Loose:
        size: int

    assert structure({"size": 1, "x": 2}, Loose) == Loose(size=1)


@api_dto()
class Loan:
    start: date
    days: int = field(validator=even, default=2)
    renewals: int = field(default=0)

    @renewals.validator
    def _fewer_than_days(self, attribute, value):
        if value >= self.days:
            raise ValueError("not for clients")

    def __attrs_post_init__(self):
        if (self.start + timedelta(self.days)).year > 2100:
            raise ValueError("It must end by 2100.")


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        ({"start": "2200-01-01"}, [("", "It must end by 2100.")]),
        ({"start": "9999-12-31"}, [("", NOT_VALID)]),
        ({"start": "2000-01-01", "renewals": 5}, [("/renewals", NOT_VALID)]),
        ({"days": 3, "renewals": 5}, [("/start", REQUIRED), ("/days", "3 is odd")]),
    ],
)
def test_rules_across_fields_wait_for_an_instance(sent, expected):
    assert faults(sent, Loan) == expected


def test_two_failing_validators_give_two_faults():
    @api_dto()
    class Pair:
        left: int = field(validator=even)
        right: int = field(validator=[v.ge(0), even])

    assert faults({"left": 1, "right": -1}, Pair) == [
        ("/left", "1 is odd"),
        ("/right", "Must be at least 0."),
    ]


def test_a_message_replaces_that_of_the_validator():
    book = holder(int, validator=api_custom_validator(message="Must be even.")(even))
    assert faults({"value": 1}, book) == [("/value", "Must be even.")]


@pytest.mark.parametrize("validator", [even, v.ge(1), attrs.validators.instance_of(int)])
def test_validators_skip_none_and_unset(validator):
    book = holder(int | Unset | None, validator=validator, default=UNSET)
    assert [structure(sent, book).value for sent in ({}, {"value": None})] == [UNSET, None]


@pytest.mark.parametrize(
    ("annotation", "keywords", "sent"),
    [
        (int, {"validator": attrs.validators.in_([1])}, 2),
        (Annotated[int, attrs.validators.ge(0)], {}, -1),
        (Any, {"validator": attrs.validators.instance_of(int)}, "x"),
        (int | str, {"validator": attrs.validators.max_len(1)}, 2),
        (Any, {"validator": even}, []),
        (Decimal, {"validator": even}, "1e900"),
        (str, {"converter": int}, "x"),
        (str, {"converter": Decimal}, "x"),
        (str, {"converter": attrs.Converter(int)}, "x"),
        (int | str, {"converter": str.strip}, 1),
        (int | str, {"converter": lambda value: value.strip()}, 1),
        (int, {"converter": timedelta}, 2**62),
    ],
)
def test_any_refusal_is_a_fault_without_pythons_words(annotation, keywords, sent):
    assert faults({"value": sent}, holder(annotation, **keywords)) == [("/value", NOT_VALID)]


def test_a_bug_in_a_validator_is_not_blamed_on_the_client():
    with pytest.raises(KeyError):
        structure({"value": 1}, holder(int, validator=lambda instance, attribute, value: {}[value]))


@pytest.mark.parametrize(
    "converter",
    [
        str.strip,
        [str.lstrip, str.rstrip],
        attrs.Converter(str.strip),
        attrs.Converter(lambda value, attribute: value.strip(), takes_field=True),
    ],
)
def test_a_converter_runs_before_validators_and_leaves_none_and_unset(converter):
    book = holder(str | Unset | None, converter=converter, validator=v.max_len(1), default=UNSET)
    sent = ({"value": " a "}, {"value": None}, {})
    assert [structure(each, book).value for each in sent] == ["a", None, UNSET]
    assert [pointer for pointer, _ in faults({"value": " a ", "x": 1}, book)] == ["/x"]


def test_a_converter_may_replace_none():
    book = holder(int | None, converter=attrs.converters.default_if_none(0))
    assert structure({"value": None}, book).value == 0


def test_attrs_keywords_keep_their_meaning():
    @api_dto()
    class Ream:
        _sheets: int = field(alias="count", name="sheets")
        sides: int = field(init=False, default=attrs.Factory(lambda self: self._sheets * 2, True))

    assert_round_trip({"sheets": 2, "sides": 4}, Ream, Ream(count=2))
    assert structure({"sheets": 2, "sides": 99}, Ream).sides == 4
