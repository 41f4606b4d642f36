"""The run's own database, on a server that must be on loopback."""

import ipaddress
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict

DEFAULT_URL = "postgres://127.0.0.1/postgres"
Connection = psycopg.Connection[Any]


class CannotRun(Exception):
    """The message says what to change."""


def _loopback(host: str) -> str:
    address = "127.0.0.1" if host == "localhost" else host
    try:
        if ipaddress.ip_address(address).is_loopback:
            return address
    except ValueError:
        pass
    raise CannotRun(f"DATABASE_URL names {host!r}, which is not loopback. Use 127.0.0.1.")


def server_at(url: str) -> dict[str, Any]:
    """The connection's options. The address is pinned, so that PGHOSTADDR cannot move it."""
    try:
        options: dict[str, Any] = conninfo_to_dict(url)
    except psycopg.Error:
        raise CannotRun(f"DATABASE_URL must name PostgreSQL, as in {DEFAULT_URL}.") from None
    host = _loopback(options.get("host", "127.0.0.1"))
    address = _loopback(options.get("hostaddr", host))
    return {"connect_timeout": 10} | options | {"host": host, "hostaddr": address}


@contextmanager
def scratch_database(server: dict[str, Any]) -> Iterator[dict[str, Any]]:
    name = f"apidto_load_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(**server | {"dbname": "postgres"}, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield server | {"dbname": name}
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def cut_connections(sql: Connection) -> int:
    """End the other sessions of this connection's database, and of no other."""
    ended = sql.execute(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() "
        "AND pid <> pg_backend_pid() AND backend_type = 'client backend'"
    )
    return sum(done for (done,) in ended)
