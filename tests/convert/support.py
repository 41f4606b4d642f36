"""Short ways to declare a DTO and to ask what the converter makes of a value."""

import json

import pytest

from apidto import APIConverter, ValidationError, api_dto, field

converter = APIConverter()
structure, unstructure = converter.structure, converter.unstructure


def holder(annotation, resource=None, **keywords):
    """A DTO called Book with the one field `value`."""
    body = {"__annotations__": {"value": annotation}, "value": field(**keywords)}
    return api_dto(resource)(type("Book", (), body))


def faults(sent, annotation, using=converter):
    with pytest.raises(ValidationError) as caught:
        using.structure(sent, annotation)
    return [(fault.pointer, fault.detail) for fault in caught.value.faults]


def assert_round_trip(sent, annotation, expected):
    value = structure(sent, annotation)
    # Equality alone takes True for 1, and 1 for 1.0.
    assert (value, type(value)) == (expected, type(expected))
    assert json.dumps(unstructure(value, annotation)) == json.dumps(sent)
