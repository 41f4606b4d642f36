import json
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal
from uuid import UUID

import attrs
import orjson
from hypothesis import given, settings
from hypothesis import strategies as st

from apidto import UNSET, Unset, ValidationError, api_dto, field
from apidto import common_validators as v
from tests.convert.support import structure, unstructure
from tests.convert.test_faults import Loan, Poem, even
from tests.convert.test_types import Binding, Leaf, Tree
from tests.convert.test_unions import Audio, ByIsbn, ByTitle, Paper

texts = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=5)
integers = st.integers(-(2**63), 2**63 - 1)


@api_dto(rename_strategy="kebab")
class Edition:
    short_title: str | Unset | None
    count: int | float | bool
    price: Decimal
    key: UUID
    when: date | datetime
    hour: time
    span: timedelta
    bindings: set[Binding]
    pair: tuple[int, str]
    media: dict[str, Paper | Audio | ByIsbn]
    reprints: list["Edition"] = field(factory=list)


def editions(reprints):
    return st.builds(
        Edition,
        short_title=texts | st.sampled_from([None, UNSET]),
        count=integers | st.floats(allow_nan=False, allow_infinity=False) | st.booleans(),
        price=st.decimals(-(10**30), 10**30, places=8),
        when=st.dates() | st.datetimes(timezones=st.just(UTC)),
        key=st.uuids(),
        hour=st.times(),
        span=integers.map(lambda n: timedelta(microseconds=n)),
        bindings=st.sets(st.sampled_from(Binding)),
        pair=st.tuples(integers, texts),
        media=st.dictionaries(
            texts,
            st.builds(Paper, size=integers)
            | st.builds(Audio, size=integers)
            | st.builds(ByIsbn, isbn=texts),
            max_size=2,
        ),
        reprints=reprints,
    )


@given(editions(st.lists(editions(st.just([])), max_size=2)))
def test_a_dto_survives_the_wire(edition):
    again = structure(json.loads(json.dumps(unstructure(edition))), Edition)
    assert (again, hash(again)) == (edition, hash(edition))


RULES = [
    *(v.min_len(1), v.max_len(1), v.ge(0), v.lt(date(2000, 1, 1)), v.divisible_by(0.5)),
    *(v.one_of([1, "a"]), v.matches("a+"), v.each(v.gt(0)), v.email, v.url, v.not_blank),
    *(v.unique_items, even, attrs.validators.instance_of(int), attrs.validators.matches_re("a")),
]
TYPES = [
    *(str, int, float, bool, None, Decimal, UUID, date, time, datetime, timedelta, Binding, Any),
    *(Literal[1, "a", True], set[Any], set[Leaf], set[Tree], tuple[int, Any], dict[str, Decimal]),
    *(Tree[int], Edition, Poem, Loan, Paper | Audio | ByIsbn | ByTitle, date | time | Decimal),
    Annotated[Decimal, even, v.divisible_by(3)],
    *(Annotated[Any, rule] for rule in RULES),
]
names = st.sampled_from(
    [
        *("type", "id", "attributes", "relationships", "meta", "data", "source", "echoes", "item"),
        *("children", "words", "@medium", "size", "isbn", "title", "start", "days", "\ud800", ""),
    ]
)
awkward = st.sampled_from(
    [
        *("poem", "tape", "9999-12-31", "0001-01-01T00:00+01:00", "24:00", "P99999999999D"),
        *("1e900", "1e999999999", "NaN", "http://[", "\0", "\ud800", 10**400, 2**62),
    ]
)
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | awkward,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=4),
    max_leaves=10,
)
poems = st.fixed_dictionaries(
    {"type": st.just("poem")},
    optional=dict.fromkeys(["id", "attributes", "relationships", "meta"], any_json),
)


@settings(max_examples=300)
@given(any_json | poems)
def test_any_json_gives_a_value_or_faults_and_both_can_be_sent(sent):
    for annotation in TYPES:
        try:
            value = structure(sent, annotation)
        except ValidationError as error:
            answer = [[fault.pointer, fault.detail] for fault in error.faults]
        else:
            answer = unstructure(value, annotation)
            assert structure(answer, annotation) == value
        assert orjson.loads(orjson.dumps(answer)) == answer
