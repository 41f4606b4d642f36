"""What a database's refusal means to a client. The database's own text is never sent."""

from django import db
from django.db.models import ProtectedError, RestrictedError

from apidto.errors import ApiError, Conflict, InvalidInput

# Each kind of refusal, as SQLite's error name, PostgreSQL's SQLSTATE and MariaDB's number.
_UNIQUE = {"SQLITE_CONSTRAINT_UNIQUE", "SQLITE_CONSTRAINT_PRIMARYKEY", "23505", 1062, 1586}
_REFERENCE = {"SQLITE_CONSTRAINT_FOREIGNKEY", "23503", "23001", 1451, 1452}
_EXCLUSION = {"23P01"}
_UNSTORABLE = {"SQLITE_TOOBIG", "54000", 1267, 1366}


def _code(error: db.Error) -> object:
    # MariaDB's number comes first, for it gives all broken constraints one SQLSTATE.
    if error.args and isinstance(error.args[0], int):
        return error.args[0]
    names = ("sqlite_errorname", "sqlstate", "pgcode")
    return next(filter(None, (getattr(error.__cause__, name, None) for name in names)), None)


def is_duplicate(error: db.Error) -> bool:
    return _code(error) in _UNIQUE


def refusal_for(error: db.Error) -> ApiError | None:
    """None if the client is not the cause."""
    code = _code(error)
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
