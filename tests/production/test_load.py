import os

import psycopg
import pytest
from django.db import connection

from benchmarks.load.__main__ import main
from benchmarks.load.database import CannotRun, server_at
from benchmarks.load.ledger import Stored, Write, violations
from benchmarks.load.traffic import seed

BOTH = frozenset({1, 2})
WHOLE, PART = Stored("a", BOTH), Stored("a", frozenset({1}))


@pytest.mark.parametrize(
    ("status", "stored", "expected"),
    [
        (201, [WHOLE], []),
        (503, [WHOLE], []),
        (503, [], []),
        (0, [WHOLE], []),
        (201, [], ["a: acknowledged but not stored"]),
        (201, [PART], ["a: stored with [1], not [1, 2]"]),
        (0, [Stored("a", frozenset())], ["a: stored with [], not [1, 2]"]),
        (201, [WHOLE, WHOLE], ["a: stored 2 times"]),
        (409, [WHOLE], ["a: refused with 409 but stored"]),
        (503, [Stored("b", BOTH)], ["b: stored but never sent"]),
    ],
)
def test_the_verifier_names_each_lost_or_partial_write(status, stored, expected):
    assert violations([Write("a", BOTH, status)], stored) == expected


@pytest.mark.parametrize(
    "url",
    [
        "postgres://db.invalid/x",
        "postgres://127.0.0.1,db.invalid/x",
        "postgres://127.0.0.1/x?host=db.invalid",
        "postgres://127.0.0.1/x?hostaddr=192.0.2.1",
    ],
)
def test_a_server_off_loopback_is_refused(url):
    with pytest.raises(CannotRun, match="which is not loopback"):
        server_at(url)


def test_the_address_is_pinned():
    assert server_at("postgres://localhost:6000/x") == {
        "host": "127.0.0.1",
        "hostaddr": "127.0.0.1",
        "port": "6000",
        "dbname": "x",
        "connect_timeout": 10,
    }


def test_another_kind_of_database_is_refused(monkeypatch, capsys):
    monkeypatch.setenv("DATABASE_URL", "sqlite:///demo.sqlite3")
    assert main([]) == 2
    assert "must name PostgreSQL" in capsys.readouterr().err


@pytest.mark.skipif(connection.vendor != "postgresql", reason="The load run needs PostgreSQL.")
def test_a_run_fails_when_the_database_drops_links_and_leaves_nothing_behind(monkeypatch, capsys):
    used = {}

    def seed_and_drop_links(sql):
        seed(sql)
        used.update(server_at(os.environ["DATABASE_URL"]), dbname=sql.info.dbname)
        sql.execute(
            "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';"
            "CREATE TRIGGER skip BEFORE INSERT ON library_book_tags FOR EACH ROW "
            "WHEN (NEW.tag_id <= 25) EXECUTE FUNCTION skip()"
        )

    monkeypatch.setattr("benchmarks.load.__main__.seed", seed_and_drop_links)
    assert main(["--seconds=2", "--rows=1000", "--rounds=1"]) == 1
    failures = [line for line in capsys.readouterr().out.splitlines() if "FAILED" in line]
    assert {"stored with" in line for line in failures} == {True}
    with pytest.raises(psycopg.OperationalError, match="does not exist"):
        psycopg.connect(**used)
