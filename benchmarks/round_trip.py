"""Bytes to 100 nested dataclasses and back, by each library's `DataclassDTO`, without HTTP.

Each side makes the calls that its own request handling makes for a body and for a result.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import orjson
from litestar import Litestar, post
from litestar.dto import DataclassDTO as LitestarDTO
from litestar.serialization import encode_json

from apidto.factories import DataclassDTO
from apidto.factories.derivation import Use, derive
from apidto.jsonapi.decoding import decode_json
from apidto.jsonapi.inputs import Incoming, InputReader
from apidto_drf import conf
from benchmarks.harness import Disagreement, Runner
from benchmarks.scenarios import ROUND_TRIP


@dataclass
class Address:
    street: str
    city: str
    country: str


@dataclass
class Pet:
    name: str
    age: int


@dataclass
class Person:
    id: int
    name: str
    email: str
    score: float
    active: bool
    address: Address
    pets: list[Pet]


PEOPLE = [
    Person(
        id=n,
        name=f"Person {n}",
        email=f"person{n}@example.com",
        score=n / 4,
        active=n % 2 == 0,
        address=Address(f"{n} High Street", "Bath", "England"),
        pets=[Pet(f"Cat {n}", n % 15), Pet(f"Dog {n}", n % 12)],
    )
    for n in range(ROUND_TRIP.rows)
]
BODY = orjson.dumps([asdict(person) for person in PEOPLE])


class Codec(NamedTuple):
    name: str
    decode: Callable[[bytes], list[Person]]
    encode: Callable[[list[Person]], bytes]

    scenario = ROUND_TRIP

    @property
    def label(self) -> str:
        return f"{self.name} ({self.scenario.name})"

    def send(self) -> bytes:
        return self.encode(self.decode(BODY))

    def records(self) -> list[Any]:
        if self.decode(BODY) != PEOPLE:
            raise Disagreement(f"{self.label} did not build the dataclasses that were sent.")
        return orjson.loads(self.send())


def _litestar() -> Codec:
    factory = LitestarDTO[Person]

    @post("/", dto=factory)
    async def echo(data: list[Person]) -> list[Person]:
        return data

    # Registering the handler builds the DTO's backends, which are the codegen ones by default.
    app = Litestar([echo], openapi_config=None, logging_config=None)
    handler = app.route_handler_method_map["/"]["POST"]
    dto = factory(SimpleNamespace(route_handler=handler, content_type=("application/json", {})))
    return Codec(
        "Litestar", dto.decode_bytes, lambda data: encode_json(dto.data_to_encodable_type(data))
    )


def _apidto() -> Codec:
    factory, config = DataclassDTO[Person], conf.current()
    reader = InputReader(config.converter, derive(factory, Use.MODEL), has_body=True)
    write = config.converter.table_writer(derive(factory, Use.OUTPUT))
    # A plain body that is valid needs nothing from the URL.
    incoming = Incoming(url_id=None, url_keywords={}, parameters={}, criteria=None, resource=None)
    options = orjson.OPT_UTC_Z | orjson.OPT_PASSTHROUGH_DATACLASS
    return Codec(
        "apidto",
        lambda body: reader.read_array(incoming, decode_json(body, None, config.limits), []),
        lambda data: orjson.dumps(list(map(write, data)), option=options),
    )


def runners() -> list[Runner]:
    return [_litestar(), _apidto()]
