"""Real faults, made on the test's own connections."""

import socket
import threading
from contextlib import contextmanager

import pytest
from django import db
from django.db import close_old_connections, connection, connections, transaction
from django.utils.decorators import method_decorator
from rest_framework.authentication import BaseAuthentication

from apidto import ApiResource, api_dto
from apidto_drf import BaseApiViewSet, ModelApiViewSet, api_revision
from apidto_drf.orm.failures import refusal_for
from apidto_drf.testing import document
from tests.app.models.specimens import Cabinet

pytestmark = pytest.mark.django_db(transaction=True)
on_a_server = pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has no server.")

CABINET = ApiResource("cabinet")
BODY = document("cabinet", {"label": "new"})
TABLE = Cabinet._meta.db_table
BUSY = "The database is busy with other requests. Try again."
LOST = (
    "The database is out of reach. A write that was being committed may have been stored, "
    "so check before you repeat it."
)


@api_dto(CABINET)
class Label:
    label: str


@api_dto(CABINET)
class Shown:
    id: str
    label: str


class Querying(BaseAuthentication):
    def authenticate(self, request):
        Cabinet.objects.exists()


def cabinets(*faults, authentication=()):
    """Each write meets the next of these faults, after it has saved its row."""
    pending = list(faults)

    class Cabinets(ModelApiViewSet):
        queryset = Cabinet.objects.all()
        authentication_classes = authentication

        @api_revision("2024-01-01", egress_dto_type=Shown)
        def list(self, request, request_dto):
            return self.get_queryset()

        @api_revision("2024-01-01", ingress_dto_type=Label, egress_dto_type=Shown)
        def create(self, request, request_dto):
            saved = self.save(request_dto)
            if pending:
                pending.pop(0)()
            return Shown(id=str(saved.pk), label=saved.label)

    return Cabinets


@pytest.fixture(autouse=True)
def persistent(monkeypatch):
    """A connection that outlives requests, and whose settings end with the test."""
    monkeypatch.setitem(connection.settings_dict, "CONN_MAX_AGE", None)
    connection.close()
    yield
    connection.close()


@contextmanager
def another_session():
    other = connections.create_connection("default")
    try:
        with other.cursor() as sql:
            yield sql
    finally:
        other.close()


def run(statement):
    with connection.cursor() as sql:
        sql.execute(statement)
        return sql.fetchone()[0] if sql.description else None


def cut():
    ask, end = {
        "postgresql": ("SELECT pg_backend_pid()", "SELECT pg_terminate_backend(%s, 5000)"),
        "mysql": ("SELECT CONNECTION_ID()", "KILL %s"),
    }[connection.vendor]
    with another_session() as sql:
        sql.execute(end, [run(ask)])


def assert_unavailable(response, detail):
    (error,) = response.json()["errors"]
    assert (response.status_code, error["code"], error["detail"]) == (503, "unavailable", detail)
    assert response["Retry-After"] == "1"


def assert_only_the_retry_is_stored(api):
    # A server does this between requests, and Django's test client does not.
    close_old_connections()
    assert api.post("/api/cabinets", BODY).status_code == 201
    assert Cabinet.objects.filter(label="new").count() == 1


@on_a_server
@pytest.mark.parametrize("authentication", [[], [Querying]], ids=["handler", "authentication"])
@pytest.mark.parametrize("method", ["get", "post"])
def test_a_connection_cut_between_requests_costs_one_503(serve, caplog, method, authentication):
    caplog.set_level("INFO", "apidto.requests")
    api = serve(cabinets=cabinets(authentication=authentication))
    cut()
    response = api.get("/api/cabinets") if method == "get" else api.post("/api/cabinets", BODY)
    assert_unavailable(response, LOST)
    assert_only_the_retry_is_stored(api)


def cut_then_query():
    cut()
    Cabinet.objects.count()


def cut_in_a_savepoint():
    with transaction.atomic():
        cut_then_query()


@on_a_server
@pytest.mark.parametrize("fault", [cut, cut_then_query, cut_in_a_savepoint])
@pytest.mark.parametrize("atomic_requests", [False, True])
def test_a_write_that_is_cut_stores_nothing(serve, monkeypatch, fault, atomic_requests):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", atomic_requests)
    api = serve(cabinets=cabinets(fault))
    assert_unavailable(api.post("/api/cabinets", BODY), LOST)
    assert_only_the_retry_is_stored(api)


@pytest.mark.parametrize("atomic_requests", [False, True])
def test_a_refused_connection_is_a_503(serve, monkeypatch, tmp_path, atomic_requests):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", atomic_requests)
    api = serve(cabinets=cabinets())
    with socket.socket() as deaf, monkeypatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        if connection.vendor == "sqlite":
            patch.setitem(connection.settings_dict, "NAME", tmp_path / "missing" / "db")
        patch.setitem(connection.settings_dict, "HOST", "127.0.0.1")
        patch.setitem(connection.settings_dict, "PORT", deaf.getsockname()[1])
        assert_unavailable(api.get("/api/cabinets"), LOST)
        assert_unavailable(api.post("/api/cabinets", BODY), LOST)
    assert_only_the_retry_is_stored(api)


def test_a_lock_timeout_is_a_503(serve):
    held = Cabinet.objects.create(label="held")
    api = serve(cabinets=cabinets(*[held.save] * (connection.vendor != "sqlite")))
    impatience = {
        "sqlite": "PRAGMA busy_timeout = 10",
        "postgresql": "SET lock_timeout = 10",
        "mysql": "SET innodb_lock_wait_timeout = 1",
    }
    run(impatience[connection.vendor])
    with another_session() as sql:
        sql.execute("BEGIN")
        sql.execute(f"UPDATE {TABLE} SET floor = 1")
        assert_unavailable(api.post("/api/cabinets", BODY), BUSY)
        sql.execute("ROLLBACK")
    assert_only_the_retry_is_stored(api)


@on_a_server
@pytest.mark.parametrize("savepoint", [False, True])
def test_a_deadlock_is_a_503(serve, savepoint):
    ours, *theirs = (Cabinet.objects.create(label="held") for _ in range(10))
    holding = threading.Event()

    def rival():
        # PostgreSQL ends the session that checks first, and MariaDB the one that wrote less.
        with another_session() as sql:
            if connection.vendor == "postgresql":
                sql.execute("SET deadlock_timeout = '20s'")
            sql.execute("BEGIN")
            for row in theirs:
                sql.execute(f"UPDATE {TABLE} SET floor = 1 WHERE id = %s", [row.pk])
            holding.set()
            sql.execute(f"UPDATE {TABLE} SET floor = 1 WHERE id = %s", [ours.pk])
            sql.execute("ROLLBACK")

    thread = threading.Thread(target=rival)

    def deadlock():
        ours.save()
        thread.start()
        assert holding.wait(10)
        with transaction.atomic(savepoint=savepoint):
            theirs[0].save()

    api = serve(cabinets=cabinets(deadlock))
    response = api.post("/api/cabinets", BODY)
    thread.join(30)
    assert_unavailable(response, BUSY)
    assert_only_the_retry_is_stored(api)


@on_a_server
def test_a_serialization_failure_is_a_503(serve):
    shared = Cabinet.objects.create(label="shared")
    if connection.vendor == "postgresql":
        run("SET default_transaction_isolation = 'repeatable read'")
    else:
        run("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        run("SET innodb_snapshot_isolation = ON")

    def overtaken():
        shared.refresh_from_db()
        with another_session() as sql:
            sql.execute(f"UPDATE {TABLE} SET floor = 1 WHERE id = %s", [shared.pk])
        shared.save()

    api = serve(cabinets=cabinets(overtaken))
    assert_unavailable(api.post("/api/cabinets", BODY), BUSY)
    assert_only_the_retry_is_stored(api)


@pytest.mark.parametrize("statement", ["SELECT * FROM nowhere", f"SELECT nothing FROM {TABLE}"])
def test_a_wrong_statement_is_not_an_outage(statement):
    with pytest.raises(db.Error) as raised:
        run(statement)
    assert refusal_for(raised.value) is None


@pytest.mark.parametrize(("opted_out", "atomic"), [(False, True), (True, False)])
def test_a_view_can_still_opt_out_of_atomic_requests(serve, monkeypatch, opted_out, atomic):
    monkeypatch.setitem(connection.settings_dict, "ATOMIC_REQUESTS", True)

    class Probe(BaseApiViewSet):
        @api_revision("2024-01-01")
        def list(self, request, request_dto):
            return [connection.in_atomic_block]

    if opted_out:
        method_decorator(transaction.non_atomic_requests, name="dispatch")(Probe)
    assert serve(probe=Probe).get("/api/probe").json() == [atomic]
