from dataclasses import dataclass
from typing import Annotated

import pytest

from apidto import DeclarationError
from apidto.factories import ClassicPagination, DataclassDTO, DTOConfig, DTOData, dto_field
from tests.factories.handlers import complaints, dto, view


@dataclass
class Pet:
    name: str


@dataclass
class Owner:
    id: int
    pets: list[Pet]


def test_a_sound_factory_draws_no_complaint(serve):
    assert complaints(serve, reads=dto(Owner, exclude={"id"}), takes=DTOData[Owner]) == []


@pytest.mark.parametrize("side", ["reads", "sends"])
@pytest.mark.parametrize("path", ["idd", "id.x", "pets.0.nam", "pets.1.name", "pets.0", "", "id."])
@pytest.mark.parametrize("option", ["exclude", "include", "rename_fields", "fields"])
def test_a_path_that_matches_nothing_fails_the_check(serve, option, path, side):
    paths = {path: dto_field("private") if option == "fields" else "x"}
    (text,) = complaints(serve, **{side: dto(Owner, **{option: paths})})
    assert text.startswith(f"DataclassDTO[Owner]: {path!r} in {option} matches nothing.")


@pytest.mark.parametrize(
    "config",
    [
        {"exclude": {"id"}},
        {"exclude": {"pets.0.name"}},
        {"include": {"id"}},
        {"fields": {"id": dto_field("read-only")}},
        {"max_nested_depth": 0},
        {"partial": True},
    ],
)
def test_a_model_that_no_body_can_build_points_to_dto_data(serve, config):
    (text,) = complaints(serve, reads=dto(Owner, **config), takes=Owner)
    assert "Annotate request_dto as DTOData[Owner]." in text


@pytest.mark.parametrize("annotation", [Pet, list[Pet], DTOData[Pet], ClassicPagination[Pet], dict])
@pytest.mark.parametrize("where", ["takes", "returns"])
def test_an_annotation_of_another_type_fails_at_import(where, annotation):
    with pytest.raises(DeclarationError, match=r"DataclassDTO\[Owner\] is for Owner, but"):
        view(None, reads=DataclassDTO[Owner], **{where: annotation})


CONFIG = DTOConfig(exclude={"name"})


@pytest.mark.parametrize(
    ("declare", "part"),
    [
        (lambda: DataclassDTO[int], "that is no model"),
        (lambda: DataclassDTO[Annotated[Pet, CONFIG, DTOConfig()]], "more than one DTOConfig"),
        (lambda: view(None, sends=DataclassDTO), "has no model"),
        (
            lambda: view(None, sends=DataclassDTO[Pet], returns=list[Annotated[Pet, CONFIG]]),
            "in a handler's annotation has no effect",
        ),
        (lambda: DTOConfig(exclude="id"), "exclude must be a collection of paths"),
        (lambda: DTOConfig(rename_fields={"id"}), "are dicts"),
        (lambda: DTOConfig(rename_strategy="snake"), "is not a rename_strategy"),
        (lambda: DTOConfig(fields={"id": {}}), "must come from dto_field"),
        (lambda: DTOConfig(max_nested_depth=-1), "from 0 to 32"),
        (lambda: dto_field("secret"), "is no mark"),
        (lambda: dto_field(default=1), "has no option default"),
    ],
)
def test_a_bad_declaration_fails_at_once(declare, part):
    with pytest.raises(DeclarationError, match=part):
        declare()


def test_a_mark_as_a_default_fails_the_check(serve):
    @dataclass
    class Login:
        password: str = dto_field("private")

    (text,) = complaints(serve, sends=DataclassDTO[Login])
    assert text.startswith("Login.password: dto_field() is its default, and so marks nothing.")


def test_a_config_on_a_field_fails_the_check(serve):
    @dataclass
    class Kennel:
        pet: Annotated[Pet, CONFIG]

    (text,) = complaints(serve, sends=DataclassDTO[Kennel])
    assert "Kennel].pet: a DTOConfig has no effect on a field." in text


def test_two_fields_of_one_name_fail_the_check(serve):
    (text,) = complaints(serve, sends=dto(Owner, rename_fields={"pets": "id"}))
    assert "its wire name 'id' is also that of id" in text


def test_a_factory_reads_no_request_without_a_body(serve):
    assert complaints(serve, action="list", reads=DataclassDTO[Pet]) == [
        "DataclassDTO[Pet] reads a body, and this request has none. Pass it as egress_dto_type."
    ]


@pytest.mark.parametrize("takes", [set[Pet], tuple[Pet, Pet]])
def test_an_array_in_a_container_that_cannot_be_built_fails_the_check(serve, takes):
    assert complaints(serve, reads=DataclassDTO[Pet], takes=takes) == [
        "An array arrives as list[Model] or tuple[Model, ...]. Ask for one."
    ]
