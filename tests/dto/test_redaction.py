import traceback
from typing import Annotated

import pytest

from apidto import UNSET, DataClassification, Unset, api_custom_validator, api_dto, field, redact
from apidto import common_validators as v
from tests.convert.support import faults, holder, unstructure

PII, SECRET = DataClassification.PII, DataClassification.SECRET
NOT_VALID = "This value is not valid."


@api_custom_validator
def telling(instance, attribute, value):
    if "!" in str(value):
        raise ValueError(f"{value} is loud")


@api_custom_validator
def telling_street(instance, attribute, value):
    raise ValueError(f"{value.street} is far")


@api_dto()
class Address:
    street: str = field(data_classification=PII, validator=telling)
    town: str = field(default="Bath", validator=telling)


@api_dto()
class Reader:
    token: str = field(data_classification=SECRET, repr=str)
    homes: dict[str, list[Address]]
    nickname: str | Unset = UNSET


@api_dto()
class Login:
    password: str = field(data_classification=SECRET, converter=str.lower)

    def __attrs_post_init__(self):
        raise ValueError(f"{self.password!r} is too common")


READER = Reader(token="hush", homes={"old": [Address(street="Gay Street")]})


def test_repr_masks_at_any_depth():
    assert repr(READER) == (
        "Reader(token=[redacted], homes={'old': [Address(street=[redacted], town='Bath')]}, "
        "nickname=UNSET)"
    )


def test_redact_masks_at_any_depth():
    assert redact(READER) == {
        "token": "[redacted]",
        "homes": {"old": [{"street": "[redacted]", "town": "Bath"}]},
    }


def test_output_still_holds_the_value():
    assert unstructure(READER)["token"] == "hush"


def test_only_the_sensitive_field_loses_its_message():
    sent = {"token": "", "homes": {"old": [{"street": "hush!", "town": "Bath!"}]}}
    assert faults(sent, Reader) == [
        ("/homes/old/0/street", NOT_VALID),
        ("/homes/old/0/town", "Bath! is loud"),
    ]


@pytest.mark.parametrize(
    ("annotation", "keywords", "sent", "expected"),
    [
        (Annotated[str, telling], {}, "hush!", NOT_VALID),
        (Annotated[str, telling] | Annotated[str, v.email], {}, "hush!", NOT_VALID),
        (str, {"converter": int}, "hush", NOT_VALID),
        (str, {"validator": v.email}, "hush", "Must be an email address."),
        (dict[str, int], {}, {"hush": None}, "Must be an integer, not null."),
        (dict[str, int], {"validator": v.each(v.ge(1))}, {"hush": 0}, "Must be at least 1."),
        (Address, {}, {"street": "", "hush": 1}, NOT_VALID),
    ],
)
def test_no_error_repeats_any_part_of_a_secret(annotation, keywords, sent, expected):
    book = holder(annotation, data_classification=SECRET, **keywords)
    assert faults({"value": sent}, book) == [("/value", expected)]


@pytest.mark.parametrize(
    ("annotation", "validator"),
    [(Address, telling_street), (Annotated[Address, telling_street], None)],
)
def test_a_validator_of_the_whole_cannot_repeat_a_part(annotation, validator):
    book = holder(annotation, validator=validator)
    assert faults({"value": {"street": "hush"}}, book) == [("/value", NOT_VALID)]


def test_a_rule_across_fields_cannot_repeat_a_secret_once_converted():
    assert faults({"password": "HUSH"}, Login) == [("", "'[redacted]' is too common")]


def test_a_rule_inside_a_sensitive_object_cannot_repeat_it():
    @api_dto()
    class Card:
        number: str

        def __attrs_post_init__(self):
            raise ValueError(f"{self.number} has lapsed")

    book = holder(Card, data_classification=PII)
    assert faults({"value": {"number": "4111"}}, book) == [("/value", NOT_VALID)]


def test_a_traceback_from_the_constructor_holds_no_value():
    street = "hush!"
    with pytest.raises(ValueError, match=r"^Address\.street: ") as caught:
        Address(street=street)
    assert street not in "".join(traceback.format_exception(caught.value))
