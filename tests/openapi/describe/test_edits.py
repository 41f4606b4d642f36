"""What the comparison makes of the documents before and after an edit to a DTO."""

from decimal import Decimal
from typing import Annotated, Literal

import pytest

from apidto import UNSET, ApiResource, ToMany, ToOne, Unset, field
from apidto import FilterOperators as Op
from apidto import common_validators as rules
from apidto.factories.constraints import places
from apidto.openapi.compare import compare
from apidto.revisions.dates import RevisionDate
from apidto_drf import BaseApiViewSet, api_revision
from apidto_drf.openapi.documents import document_at
from tests.drf import shelf
from tests.openapi.describe.support import DAY, Spec, dto, viewset
from tests.openapi.describe.test_fields import Cat, Dog

BOOK, SHOP = ApiResource("book"), ApiResource("shop")
Shop = dto("Shop", SHOP, id=str)
Eel = dto("Eel", kind=Literal["eel"])
OlderCat = dto("Cat", kind=Literal["cat"], lives=int, age=(int, 0))
GONE = object()


def key(*operators, annotation=str, **options):
    return annotation | None, field(default=None, filter_operators=set(operators), **options)


def optional(annotation):
    return annotation | Unset, UNSET


def text(*validators):
    return Annotated[(str, *validators)]


FIELDS = {
    "sent": {
        "id": str,
        "title": str,
        "year": int | None,
        "state": Literal["new", "old"],
        "size": dto("Size", width=int, height=int),
        "pet": Cat | Dog,
        "poem": ToOne[shelf.Poem],
    },
    "taken": {
        "title": text(rules.max_len(20)),
        "year": optional(int | None),
        "state": (Literal["new", "old"], "new"),
        "price": optional(Annotated[Decimal, places(2)]),
        "pet": optional(Cat | Dog),
    },
    "query": {
        "title": key(Op.EQUALS, Op.CONTAINS, sortable=True),
        "year": key(Op.EQUALS, annotation=int),
    },
}
OPTIONS = {"query": {"enable_boolean_filters": True}}

PASSING = {
    "a response field": ("sent", {"isbn": str}),
    "a costly field": ("sent", {"text": (str, field(additional=True))}),
    "the first meta field": ("sent", {"rank": (int, field(meta=True))}),
    "a relationship": ("sent", {"poems": ToMany[shelf.Poem]}),
    "a relationship to a new type": ("sent", {"shop": ToOne[Shop] | None}),
    "a nested field": ("sent", {"size": dto("Size", width=int, height=int, depth=int)}),
    "a field in a union": ("sent", {"pet": OlderCat | Dog}),
    "no more null": ("sent", {"year": int}),
    "a value less": ("sent", {"state": Literal["new"]}),
    "an optional input": ("taken", {"isbn": optional(str)}),
    "an optional id": ("taken", {"id": optional(str)}),
    "an optional relationship": ("taken", {"poem": optional(ToOne[shelf.Poem])}),
    "an optional meta field": ("taken", {"note": (str | Unset, field(default=UNSET, meta=True))}),
    "an optional input in a union": ("taken", {"pet": optional(OlderCat | Dog)}),
    "another kind of input": ("taken", {"pet": optional(Cat | Dog | Eel)}),
    "a looser limit": ("taken", {"title": text(rules.max_len(30))}),
    "more places": ("taken", {"price": optional(Annotated[Decimal, places(3)])}),
    "a filter": ("query", {"state": key(Op.EQUALS)}),
    "an operator": ("query", {"year": key(Op.EQUALS, Op.ANY, annotation=int)}),
    "a sort": ("query", {"year": key(Op.EQUALS, annotation=int, sortable=True)}),
    "a parameter": ("query", {"near": (str | None, None)}),
    "larger pages": (
        "query",
        {"options": {"enable_boolean_filters": True, "min_max_page_size": (1, 200)}},
    ),
}
BREAKING = {
    "a removed field": ("sent", {"year": GONE}),
    "a removed nested field": ("sent", {"size": dto("Size", width=int)}),
    "a removed relationship": ("sent", {"poem": GONE}),
    "a field that may be absent": ("sent", {"title": optional(str)}),
    "a field made costly": ("sent", {"title": (str, field(additional=True))}),
    "a new null": ("sent", {"title": str | None}),
    "an empty to-one": ("sent", {"poem": ToOne[shelf.Poem] | None}),
    "a new value": ("sent", {"state": Literal["new", "old", "lost"]}),
    "a new type": ("sent", {"year": str | None}),
    "a new kind": ("sent", {"pet": Cat | Dog | Eel}),
    "a required input": ("taken", {"isbn": str}),
    "a required relationship": ("taken", {"poem": ToOne[shelf.Poem]}),
    "a removed input": ("taken", {"year": GONE}),
    "a refused null": ("taken", {"year": optional(int)}),
    "a tighter limit": ("taken", {"title": text(rules.max_len(10))}),
    "a pattern": ("taken", {"title": text(rules.max_len(20), rules.not_blank)}),
    "a pattern with flags": ("taken", {"title": text(rules.max_len(20), rules.matches("(?i)a"))}),
    "fewer places": ("taken", {"price": optional(Annotated[Decimal, places(1)])}),
    "another default": ("taken", {"state": (Literal["new", "old"], "old")}),
    "a removed operator": ("query", {"title": key(Op.EQUALS, sortable=True)}),
    "a removed filter": ("query", {"year": GONE}),
    "a removed sort": ("query", {"title": key(Op.EQUALS, Op.CONTAINS)}),
    "a required filter": ("query", {"year": (int, field(filter_operators={Op.EQUALS}))}),
    "no more or()": ("query", {"options": {}}),
    "smaller pages": (
        "query",
        {"options": {"enable_boolean_filters": True, "min_max_page_size": (1, 50)}},
    ),
}


@pytest.fixture
def document(serve):
    def document(side=None, edit=None, prefix=""):
        def declare(name):
            fields = {
                "options": OPTIONS.get(name),
                **FIELDS[name],
                **(edit if name == side else {}),
            }
            return dto(prefix + name, BOOK, **{k: v for k, v in fields.items() if v is not GONE})

        sent, taken, query = map(declare, FIELDS)

        class Books(BaseApiViewSet):
            resource = BOOK

            @api_revision(DAY, action="list", ingress_dto_type=query, egress_dto_type=sent)
            @api_revision(DAY, action="retrieve", egress_dto_type=sent)
            @api_revision(DAY, action="create", ingress_dto_type=taken, egress_dto_type=sent)
            def handle(self, request, request_dto):
                raise NotImplementedError

        serve(books=Books, poems=shelf.Poems, shops=viewset("retrieve", None, Shop, resource=SHOP))
        # Validation is slow, and each test builds the unedited document again.
        return Spec.at().document if side else document_at(RevisionDate.parse(DAY))

    return document


@pytest.mark.parametrize(("side", "edit"), PASSING.values(), ids=PASSING)
def test_an_addition_passes(document, side, edit):
    changes = compare(document(), document(side, edit))
    assert [change for change in changes if change.breaking] == []
    assert changes


@pytest.mark.parametrize(("side", "edit"), BREAKING.values(), ids=BREAKING)
def test_a_broken_promise_is_found_at_its_own_operations(document, side, edit):
    changes = compare(document(), document(side, edit))
    broken = {(change.method.lower(), change.path) for change in changes if change.breaking}
    listing, creating = ("get", "/api/books"), ("post", "/api/books")
    expected = {"sent": {listing, creating}, "taken": {creating}, "query": {listing}}
    assert broken & {listing, creating} == expected[side]


def test_new_names_and_descriptions_are_no_change(document):
    edit = {"title": (str, field(external_desc="As printed.", example="Emma"))}
    assert list(compare(document(), document("sent", edit, prefix="Renamed"))) == []
