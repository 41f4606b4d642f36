"""Derive DTOs from the models that a project already has, or write a wholly custom one."""

from apidto.factories.abstract import AbstractDTO, ModelField
from apidto.factories.config import DTOConfig, dto_field
from apidto.factories.data import DTOData
from apidto.factories.interface import ConnectionContext, DTOInterface, HandlerContext
from apidto.factories.kinds.attrs import AttrsDTO
from apidto.factories.kinds.dataclasses import DataclassDTO
from apidto.factories.kinds.msgspec import MsgspecDTO
from apidto.factories.kinds.pydantic import PydanticDTO
from apidto.factories.kinds.sqlalchemy import SQLAlchemyDTO
from apidto.factories.pagination import ClassicPagination, CursorPagination, OffsetPagination

__all__ = [
    "AbstractDTO",
    "AttrsDTO",
    "ClassicPagination",
    "ConnectionContext",
    "CursorPagination",
    "DTOConfig",
    "DTOData",
    "DTOInterface",
    "DataclassDTO",
    "HandlerContext",
    "ModelField",
    "MsgspecDTO",
    "OffsetPagination",
    "PydanticDTO",
    "SQLAlchemyDTO",
    "dto_field",
]
