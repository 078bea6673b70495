"""Telling a database that is away from a fault of ours, so that a client knows to try again."""

from django.db import InterfaceError, OperationalError

WORDS = "The desk cannot reach its database just now. Try again shortly."
HEADERS = {"Retry-After": "10"}

# PostgreSQL's states for a lost connection, a shutdown or start, and too many clients.
_AWAY = ("08", "57P", "53300")


def is_outage(error: BaseException | None) -> bool:
    # The first failure can lead to others, as a transaction is unwound.
    while error is not None:
        if isinstance(error, OperationalError | InterfaceError) and _is_away(error.__cause__):
            return True
        error = error.__context__
    return False


def _is_away(cause: BaseException | None) -> bool:
    if type(cause).__module__.startswith("psycopg"):
        # With no state, the server never answered.
        return (getattr(cause, "sqlstate", None) or "08").startswith(_AWAY)
    return getattr(cause, "sqlite_errorname", "") == "SQLITE_BUSY"
