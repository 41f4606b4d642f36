"""What a database's refusal means to a client. The database's own text is never sent."""

from django import db
from django.db.models import ProtectedError, RestrictedError

from apidto.errors import ApiError, Conflict, InvalidInput, Unavailable

# Each kind of refusal, as SQLite's error name, PostgreSQL's SQLSTATE and MariaDB's number.
_UNIQUE = {"SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_PRIMARYKEY", "23505", 1062, 1586}
_REFERENCE = {"SQLITE_CONSTRAINT_FOREIGNKEY", "23503", "23001", 1451, 1452}
_EXCLUSION = {"23P01"}
_UNSTORABLE = {"SQLITE_TOOBIG", "54000", 1267, 1366}
# Deadlocks, serialization failures and lock timeouts. SQLite's names have suffixes.
_CONTENDED = {"40001", "40P01", "55P03", 1020, 1205, 1213, 3572}
_CONTENDED_PREFIXES = ("SQLITE_BUSY", "SQLITE_LOCKED")
# A server that is full, is stopping or has ended the session, then MariaDB's client's own numbers.
_UNREACHABLE = {
    *("25P03", "25P04", "40003", "53300", "57P01", "57P02", "57P03", "57P05"),
    *(1040, 1053, 1203, 1226, 1927, 4031),
    *(2002, 2003, 2005, 2006, 2013, 2055),
}
_UNREACHABLE_PREFIXES = ("08", "SQLITE_CANTOPEN")
_NO_SUCH_SAVEPOINT = 1305


def code_of(error: BaseException) -> object:
    """MariaDB's number, PostgreSQL's SQLSTATE or SQLite's name for what went wrong."""
    # MariaDB's number comes first, for it gives all broken constraints one SQLSTATE.
    if error.args and isinstance(error.args[0], int):
        return error.args[0]
    driver = error.__cause__ if isinstance(error, db.Error) else error
    names = ("sqlite_errorname", "sqlstate", "pgcode")
    return next(filter(None, (getattr(driver, name, None) for name in names)), None)


def is_duplicate(error: db.Error) -> bool:
    return code_of(error) in _UNIQUE


def _is_unreachable(error: db.Error, code: object) -> bool:
    if code is None:
        # PostgreSQL's drivers have no SQLSTATE to give when no server answered.
        from_postgresql = hasattr(error.__cause__, "pgconn") or hasattr(error.__cause__, "pgcode")
        return from_postgresql and isinstance(error, db.OperationalError | db.InterfaceError)
    if code == 0:
        # MariaDB's drivers report the use of a closed connection so.
        return isinstance(error, db.InterfaceError)
    return code in _UNREACHABLE or (
        isinstance(code, str) and code.startswith(_UNREACHABLE_PREFIXES)
    )


def _outage(error: db.Error) -> Unavailable | None:
    code = code_of(error)
    if code in _CONTENDED or str(code).startswith(_CONTENDED_PREFIXES):
        detail = "The database is busy with other requests. Try again."
    elif _is_unreachable(error, code):
        detail = (
            "The database is out of reach. A write that was being committed may have been "
            "stored, so check before you repeat it."
        )
    elif code == _NO_SUCH_SAVEPOINT:
        # A deadlock in MariaDB drops the savepoints too, and the failed rollback hides it.
        earlier = error.__context__
        while earlier is not None and not isinstance(earlier, db.Error):
            earlier = earlier.__context__
        return None if earlier is None else _outage(earlier)
    else:
        return None
    return Unavailable(detail, headers={"Retry-After": "1"})


def refusal_for(error: db.Error) -> ApiError | None:
    """None if the client is not the cause and trying again would not help."""
    if outage := _outage(error):
        return outage
    code = code_of(error)
    if isinstance(error, ProtectedError | RestrictedError):
        return Conflict("Other resources depend on this one.")
    if code in _UNIQUE:
        return Conflict("A resource with these values exists already.")
    if code in _REFERENCE | _EXCLUSION:
        return Conflict("The change conflicts with another resource.")
    if isinstance(error, db.DataError) or code in _UNSTORABLE:
        return InvalidInput("A value is outside what the database can store or compare.")
    if isinstance(error, db.IntegrityError):
        if code is None:
            return Conflict("The change conflicts with stored data.")
        return InvalidInput("The values break a rule of the database.")
    return None
