"""Models of several kinds in each other, and the libraries that they come from."""

import subprocess
import sys
from dataclasses import dataclass
from typing import Annotated

import attrs
import msgspec
import pydantic
import pytest

from apidto.factories import AttrsDTO, dto_field
from tests.factories.kinds.routes import answer, configured, faults, patcher, poster

pytestmark = pytest.mark.django_db


@dataclass
class Size:
    width: int
    height: int


class Box(msgspec.Struct):
    size: Size
    label: Annotated[str, msgspec.Meta(max_length=3)] = ""
    cost: Annotated[int, dto_field("private")] = 5


class Shelf(pydantic.BaseModel, arbitrary_types_allowed=True):
    box: Box
    level: int = pydantic.Field(0, ge=0)


@attrs.define
class Room:
    shelf: Shelf
    floor: int = 0

    def __attrs_post_init__(self):
        if self.floor == 13:
            raise ValueError("There is no such floor.")


def furnished(width=1):
    return Room(Shelf(box=Box(Size(width, 2))))


def test_each_model_is_built_by_its_own_kind(serve):
    made = []
    dto = configured(AttrsDTO, Room, max_nested_depth=3)
    post = poster(serve, dto, lambda room: made.append(room) or room)
    size = {"width": 1, "height": 2}
    assert answer(post({"shelf": {"box": {"size": size, "cost": 0}}})) == {
        "shelf": {"box": {"size": size, "label": ""}, "level": 0},
        "floor": 0,
    }
    assert made == [furnished()]
    wrong = {"shelf": {"box": {"size": {"width": 1}, "label": "long"}, "level": -1}}
    assert list(faults(post(wrong))) == [
        "/shelf/box/size/height",
        "/shelf/box/label",
        "/shelf/level",
    ]


def test_an_update_reaches_through_every_kind(serve):
    room = furnished()
    patch = patcher(serve, AttrsDTO, room, max_nested_depth=3)
    answer(patch({"shelf": {"box": {"size": {"width": 9}}}}))
    assert room == furnished(9)


def test_a_refusal_by_the_outer_model_leaves_the_inner_ones_alone(serve):
    room = furnished()
    patch = patcher(serve, AttrsDTO, room, max_nested_depth=3)
    sent = {"shelf": {"box": {"size": {"width": 9}}}, "floor": 13}
    assert faults(patch(sent)) == {"": "There is no such floor."}
    assert room == furnished()


@attrs.define
class Converted:
    text: str = attrs.field(converter=lambda text: f"[{text}]")


class Validated(pydantic.BaseModel):
    text: Annotated[str, pydantic.AfterValidator(lambda text: f"[{text}]")]


@pytest.mark.parametrize("model", [Converted, Validated])
def test_a_value_that_is_put_back_is_not_converted_again(serve, model):
    @attrs.define
    class Door:
        sign: model
        floor: int

        __attrs_post_init__ = Room.__attrs_post_init__

    door = Door(model(text="a"), 1)
    sent = {"sign": {"text": "b"}, "floor": 13}
    assert faults(patcher(serve, AttrsDTO, door)(sent)) == {"": "There is no such floor."}
    assert door.sign.text == "[a]"


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_deriving_from_a_dataclass_imports_no_optional_library():
    code = """
import dataclasses, sys
from apidto.factories import DataclassDTO
from apidto.factories.derivation import Use, derive
inner = dataclasses.make_dataclass("Inner", [("x", int)])
derive(DataclassDTO[dataclasses.make_dataclass("Outer", [("inner", inner)])], Use.MODEL)
print({"msgspec", "pydantic", "sqlalchemy", "django"} & set(sys.modules))
"""
    assert printed(code) == "set()"


@pytest.mark.parametrize("factory", ["MsgspecDTO", "PydanticDTO", "SQLAlchemyDTO"])
def test_a_missing_library_names_its_extra(factory):
    library = factory.removesuffix("DTO").lower()
    code = f"""
import sys
sys.modules["{library}"] = None
from apidto.factories import {factory}
try:
    {factory}[int]
except ImportError as error:
    print(error)
"""
    expected = f"{factory} needs the extra apidto[{library}]. Add it with: pip install {library}"
    assert printed(code) == expected
