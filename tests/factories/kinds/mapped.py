"""Mapped classes for the tests of `SQLAlchemyDTO`."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Literal

import sqlalchemy as sa
from sqlalchemy import orm
from sqlalchemy.orm import Mapped, mapped_column, relationship, validates

from apidto.common_validators import ge
from apidto.factories import dto_field

OPENING = datetime(2020, 1, 2, 3, 4)


class Base(orm.DeclarativeBase):
    pass


class Town(Base):
    __tablename__ = "town"
    code: Mapped[str] = mapped_column(primary_key=True)
    mayor: Mapped[Annotated[str | None, dto_field("private")]]
    members: Mapped[list["Member"]] = relationship(back_populates="town")


class Member(Base):
    __tablename__ = "member"
    id: Mapped[int] = mapped_column(primary_key=True)
    full_name: Mapped[str] = mapped_column("nm")
    pin: Mapped[str] = mapped_column(info=dto_field("private"), default="0000")
    joined: Mapped[datetime] = mapped_column(info=dto_field("read-only"), default=OPENING)
    town_code: Mapped[str | None] = mapped_column(sa.ForeignKey("town.code"))
    town: Mapped[Town | None] = relationship(back_populates="members")
    bikes: Mapped[list["Bike"]] = relationship()

    @validates("bikes")
    def _sound(self, key, bike):
        if bike.make == "wreck":
            raise ValueError("No wrecks.")
        return bike


class Bike(Base):
    __tablename__ = "bike"
    id: Mapped[int] = mapped_column(primary_key=True)
    make: Mapped[str]
    member_id: Mapped[int | None] = mapped_column(sa.ForeignKey("member.id"))


class Ticket(Base):
    __tablename__ = "ticket"
    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str] = mapped_column(sa.String(4))
    price: Mapped[Decimal] = mapped_column(sa.Numeric(4, 2), default=Decimal(1))
    kind: Mapped[Literal["day", "week"]] = mapped_column(server_default="day")
    seats: Mapped[Annotated[int, ge(1)] | None]
    batch: Mapped[str | None] = mapped_column(sa.Uuid(as_uuid=False))
    starts: Mapped[datetime | None]
    ends: Mapped[datetime | None] = mapped_column(sa.DateTime(timezone=True))
    stops: Mapped[list[int] | None] = mapped_column(sa.JSON)


class Route(Base):
    __tablename__ = "route"
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    slug: Mapped[str | None] = mapped_column(info=dto_field("read-only"))
    length: Mapped[int]
    climb: Mapped[int]

    @validates("name")
    def _slugged(self, key, name):
        self.slug = name.lower()
        return name

    @validates("length", "climb")
    def _positive(self, key, value):
        if value < 0:
            raise ValueError(f"No negative {key}.")
        return value


class Album(Base):
    __tablename__ = "album"
    id: Mapped[int] = mapped_column(primary_key=True)
    cover: Mapped[bytes] = mapped_column(deferred=True)
    photos: Mapped[dict[int, "Photo"]] = relationship(
        collection_class=orm.attribute_keyed_dict("id")
    )


class Photo(Base):
    __tablename__ = "photo"
    id: Mapped[int] = mapped_column(primary_key=True)
    album_id: Mapped[int] = mapped_column(sa.ForeignKey("album.id"))
    pixels: Mapped[bytes]


class Badge(orm.MappedAsDataclass, Base):
    __tablename__ = "badge"
    id: Mapped[int] = mapped_column(primary_key=True, init=False)
    motto: Mapped[str | None]
    level: Mapped[int] = mapped_column(default_factory=lambda: 2)
