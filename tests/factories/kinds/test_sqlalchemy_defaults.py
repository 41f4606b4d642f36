"""When the columns of a mapped class get their defaults."""

from uuid import UUID

import pytest
import sqlalchemy as sa
from sqlalchemy.ext.mutable import MutableDict
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column, validates

from apidto.factories import SQLAlchemyDTO, dto_field
from tests.factories.kinds.routes import answer, poster

pytestmark = pytest.mark.django_db

KEY = UUID(int=7)


class Base(DeclarativeBase):
    pass


def slug_of(context):
    return context.get_current_parameters()["title"].lower()


class Memo(Base):
    __tablename__ = "memo"

    id: Mapped[UUID] = mapped_column(primary_key=True, default=lambda: KEY)
    title: Mapped[str]
    copies: Mapped[int | None] = mapped_column(default=1)
    extra: Mapped[dict[str, int]] = mapped_column(MutableDict.as_mutable(sa.JSON), default=dict)
    slug: Mapped[str | None] = mapped_column(default=slug_of)
    size: Mapped[int | None] = mapped_column(default=sa.func.abs(-4))
    pin: Mapped[str] = mapped_column(default="0000", info=dto_field("private"))

    @validates("copies")
    def doubled(self, name, value):
        return value and value * 2


SENT = {"id": str(KEY), "title": "Hi", "copies": 1, "extra": {}, "slug": None, "size": None}


@pytest.mark.parametrize("data", [False, True])
def test_a_column_that_is_left_out_has_its_default_before_a_flush(serve, data):
    post = poster(
        serve, SQLAlchemyDTO[Memo], lambda got: got.create_instance() if data else got, data=data
    )
    assert answer(post({"title": "Hi"})) == SENT
    assert answer(post({"title": "Hi", "copies": None})) == SENT | {"copies": None}


def test_the_other_defaults_come_with_the_flush(serve):
    made = []
    poster(serve, SQLAlchemyDTO[Memo], lambda memo: made.append(memo) or memo)({"title": "Hi"})
    assert sorted(vars(made[0]).keys() & Memo.__table__.c.keys()) == [
        "copies",
        "extra",
        "id",
        "title",
    ]
    engine = sa.create_engine("sqlite://")
    Base.metadata.create_all(engine)
    with Session(engine) as session:
        session.add(made[0])
        session.flush()
        made[0].extra["seen"] = 1
        # Before 2.1, SQLAlchemy does not flush by itself for a select of a table.
        session.flush()
        row = session.execute(sa.select(Memo.__table__)).one()
    engine.dispose()
    assert tuple(row) == (KEY, "Hi", 1, {"seen": 1}, "hi", 4, "0000")
