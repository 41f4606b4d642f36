"""Derived and custom DTOs."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

import attrs
import msgspec
import pydantic
import pytest
from sqlalchemy import String
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from apidto import APIConverter, ApiResource
from apidto import common_validators as rules
from apidto.convert.custom_types import custom_types
from apidto.factories import (
    AttrsDTO,
    DataclassDTO,
    DTOConfig,
    DTOData,
    MsgspecDTO,
    OffsetPagination,
    PydanticDTO,
    SQLAlchemyDTO,
    dto_field,
)
from apidto_drf import BaseApiViewSet, DjangoModelDTO, api_revision
from tests.app.models.described import Lantern
from tests.drf.test_custom_dtos import Lines
from tests.factories.kinds.routes import configured, poster
from tests.openapi.describe.support import DAY, Spec, dto, viewset

pytestmark = pytest.mark.django_db
URL = "/api/things"


@dataclass
class Plain:
    name: Annotated[str, rules.max_len(3)]


@attrs.define
class Attributed:
    name: str = attrs.field(validator=attrs.validators.max_len(3))


class Struct(msgspec.Struct):
    name: Annotated[str, msgspec.Meta(max_length=3)]


class Model(pydantic.BaseModel):
    name: str = pydantic.Field(max_length=3)


class Base(DeclarativeBase):
    pass


class Row(Base):
    __tablename__ = "row"
    name: Mapped[str] = mapped_column(String(3), primary_key=True)


@dataclass
class Member:
    id: Annotated[int, dto_field("read-only")] = 1
    full_name: str = "Ann"
    password: Annotated[str, dto_field("write-only")] = ""
    salt: Annotated[str, dto_field("private")] = ""


def verdicts(spec, post, body):
    return spec.accepts("post", URL, body), spec.status_of(post(body))


@pytest.mark.parametrize(
    "factory",
    [
        DataclassDTO[Plain],
        AttrsDTO[Attributed],
        MsgspecDTO[Struct],
        PydanticDTO[Model],
        SQLAlchemyDTO[Row],
    ],
)
def test_each_kind_of_model_shows_its_rules(serve, factory):
    post, spec = poster(serve, factory), Spec.at()
    assert spec.body("post", URL)["properties"] == {"name": {"type": "string", "maxLength": 3}}
    assert verdicts(spec, post, {"name": "abc"}) == (True, 201)
    assert verdicts(spec, post, {"name": "abcd"}) == verdicts(spec, post, {}) == (False, 400)


def test_a_django_model_shows_its_rules(serve):
    names = {"name", "code", "size", "wicks", "price", "updated"}
    factory = configured(DjangoModelDTO, Lantern, include=names)
    post, spec = poster(serve, factory, lambda made: made.save() or made), Spec.at()
    taken, good = spec.body("post", URL)["properties"], {"name": "a", "code": "", "price": "1.5"}
    assert set(taken) == names - {"updated"}
    assert taken["name"] == {"type": "string", "minLength": 1, "maxLength": 5}
    assert taken["size"] == {"type": "string", "enum": ["s", "l"], "default": "s"}
    notes = ("x-max-decimal-places", "x-max-whole-digits", "description")
    assert list(map(taken["price"].get, notes)) == [2, 2, "In euros."]
    assert verdicts(spec, post, good) == verdicts(spec, post, good | {"code": "1"}) == (True, 201)
    for bad in ({"name": ""}, {"code": "x"}, {"size": "m"}, {"wicks": 0}, {"wicks": 2**15}):
        assert verdicts(spec, post, good | bad) == (False, 400)


def test_marks_choose_the_side_that_shows_a_field(serve):
    post = poster(serve, configured(DataclassDTO, Member, rename_strategy="camel"))
    spec = Spec.at()
    shown = [
        list(schema["properties"]) for name, schema in spec.schemas.items() if "Member" in name
    ]
    assert sorted(shown) == [["fullName", "password"], ["id", "fullName"]]
    assert "salt" not in str(spec.document)
    assert verdicts(spec, post, {"fullName": "Bo", "password": "x"}) == (True, 201)


def test_a_partial_dto_requires_nothing_and_shows_no_default(serve):
    factory = configured(DataclassDTO, Member, partial=True, include={"full_name"})
    post = poster(serve, factory, lambda data: data.update_instance(Member()), data=True)
    spec = Spec.at()
    assert spec.body("post", URL) == {
        "type": "object",
        "properties": {"full_name": {"type": "string"}},
    }
    assert verdicts(spec, post, {}) == (True, 201)


@pytest.mark.parametrize("resource", [None, ApiResource("member")])
def test_an_envelope_is_described_around_its_items(serve, resource):
    factory = DataclassDTO[Annotated[Member, DTOConfig(resource=resource)]]

    class Things(BaseApiViewSet):
        @api_revision(DAY, egress_dto_type=factory)
        def list(self, request, request_dto) -> OffsetPagination[Member]:
            return OffsetPagination([Member()], limit=1, offset=0, total=1)

    api, spec = serve(things=Things), Spec.at()
    assert spec.status_of(api.get(URL)) == 200
    assert "page[size]" not in spec.parameters("get", URL)
    (envelope,) = (schema for name, schema in spec.schemas.items() if "Offset" in name)
    assert envelope["required"] == ["items"] * (resource is None) + ["limit", "offset", "total"]


def test_a_list_of_models_is_an_array(serve):
    class Things(BaseApiViewSet):
        @api_revision(DAY, ingress_dto_type=DataclassDTO[Plain])
        def create(self, request, request_dto: list[DTOData[Plain]]) -> list[Plain]:
            return [each.create_instance() for each in request_dto]

    api, spec = serve(things=Things), Spec.at()
    for body, verdict in (([{"name": "a"}], (True, 201)), ({"name": "a"}, (False, 400))):
        assert verdicts(spec, lambda body: api.post(URL, body), body) == verdict


def test_a_custom_dto_gives_its_media_type_and_schema(serve):
    class Described(Lines):
        @classmethod
        def create_openapi_schema(cls, handler_context):
            return {"type": "string", "title": handler_context.dto_for}

    api, spec = serve(things=viewset("create", Described, Described)), Spec.at()
    operation = spec.operation("post", URL)
    assert [operation["requestBody"]["content"], operation["responses"]["201"]["content"]] == [
        {"text/plain": {"schema": {"type": "string", "title": use}}} for use in ("data", "return")
    ]
    assert spec.status_of(api.post(URL, b"a", content_type="text/plain")) == 201


def test_the_references_of_a_custom_schema_still_resolve(serve):
    class Tree(pydantic.BaseModel):
        leaves: list[Model]
        trees: list["Tree"] = []

    class Trees(Lines):
        @classmethod
        def create_openapi_schema(cls, handler_context):
            return Tree.model_json_schema()

    serve(things=viewset("create", Trees))
    spec = Spec.at()
    bodies = [{"leaves": [], "trees": [{"leaves": [{"name": name}]}]} for name in ("abc", "abcd")]
    assert [spec.accepts("post", URL, body) for body in bodies] == [True, False]


def test_a_registered_type_has_its_own_schema(serve, request):
    schema = {"type": "string", "pattern": "^[0-9]/[1-9]$"}
    APIConverter.register_type(Fraction, structure=Fraction, unstructure=str, schema=schema)
    request.addfinalizer(lambda: custom_types.pop(Fraction))
    share = dto("Share", part=Fraction | None)
    api, spec = serve(things=viewset("create", share, share)), Spec.at()
    assert spec.body("post", URL)["properties"] == {"part": schema | {"type": ["string", "null"]}}
    assert spec.status_of(api.post(URL, {"part": "1/2"})) == 201
