"""Declare an API's contract once, as DTOs. `apidto_drf` serves it from Django."""

from apidto import common_validators
from apidto.convert.converter import APIConverter
from apidto.dto.decorator import API_DTO, api_dto, evolve
from apidto.dto.faults import ValidationError
from apidto.dto.fields import DataClassification, field
from apidto.dto.operators import FilterOperators
from apidto.dto.redaction import redact
from apidto.dto.relationships import ToMany, ToOne
from apidto.dto.resources import ApiResource
from apidto.dto.unset import UNSET, Unset
from apidto.dto.validation import api_custom_validator
from apidto.errors import ApiError, DeclarationError
from apidto.query.model import Page, PageRequest, Query, SortKey
from apidto.revisions.revision import Revision

__all__ = [
    "API_DTO",
    "UNSET",
    "APIConverter",
    "ApiError",
    "ApiResource",
    "DataClassification",
    "DeclarationError",
    "FilterOperators",
    "Page",
    "PageRequest",
    "Query",
    "Revision",
    "SortKey",
    "ToMany",
    "ToOne",
    "Unset",
    "ValidationError",
    "api_custom_validator",
    "api_dto",
    "common_validators",
    "evolve",
    "field",
    "redact",
]
