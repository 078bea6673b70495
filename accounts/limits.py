"""Rate limits: requests are counted by the minute, in a table that every process shares.

On PostgreSQL the table is in the desk's database. SQLite has one write lock, which a long import holds,
so there it is in a file of its own and counting never waits for the record.
"""

import ipaddress
import logging
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import UTC, datetime
from typing import Any, NamedTuple

from django.conf import settings
from django.db import connection
from django.http import HttpRequest

log = logging.getLogger(__name__)

_CREATE = "CREATE TABLE IF NOT EXISTS accounts_tally (name TEXT PRIMARY KEY, minute INTEGER, hits INTEGER)"
# Past the limit it changes no row. RETURNING would do, but SQLite has that only from 3.35.
_COUNT = """
    INSERT INTO accounts_tally (name, minute, hits) VALUES (%s, %s, 1)
    ON CONFLICT (name) DO UPDATE SET minute = excluded.minute,
        hits = CASE WHEN accounts_tally.minute = excluded.minute THEN accounts_tally.hits + 1 ELSE 1 END
    WHERE accounts_tally.minute <> excluded.minute OR accounts_tally.hits < %s
"""
# A token's row is kept, since it says when the token was last used.
_PRUNE = "DELETE FROM accounts_tally WHERE minute < %s AND name NOT LIKE %s"


class _Answer(NamedTuple):
    rows: list[tuple[Any, ...]]
    changed: int | None


def client_address(request: HttpRequest) -> str:
    """Only the hops that our own proxies added are believed."""
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META.get("REMOTE_ADDR", "")]
    for hop in (hops[max(-1 - settings.TRUSTED_PROXIES, -len(hops))], hops[-1]):
        try:
            return str(ipaddress.ip_address(hop.strip().partition("%")[0]))
        except ValueError:
            continue
    return "0.0.0.0"


def seconds_to_wait(limit: str, who: object, now: datetime) -> int:
    """Count a request against one of RATE_LIMITS. 0 means that it may go ahead."""
    allowed = settings.RATE_LIMITS.get(limit)
    if allowed and _run(_COUNT, [f"{limit}:{who}", _minute(now), allowed]).changed == 0:
        return 60 - now.second
    return 0


def note_token_use(token_id: int, now: datetime) -> None:
    _run(_COUNT, [f"token:{token_id}", _minute(now), 1])


def last_uses(token_ids: Iterable[int]) -> dict[int, datetime]:
    """Return when each token was last used, to the minute."""
    rows = dict(_run("SELECT name, minute FROM accounts_tally WHERE name LIKE %s", ["token:%"]).rows)
    minutes = {pk: rows.get(f"token:{pk}") for pk in token_ids}
    return {pk: datetime.fromtimestamp(minute * 60, UTC) for pk, minute in minutes.items() if minute}


def prune(now: datetime) -> None:
    _run(_PRUNE, [_minute(now) - 1, "token:%"])


def _minute(now: datetime) -> int:
    return int(now.timestamp()) // 60


def _run(sql: str, params: Sequence[Any]) -> _Answer:
    if connection.vendor != "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(sql, params)
            return _Answer(cursor.fetchall() if cursor.description else [], cursor.rowcount)
    path = settings.PRICEDESK_HOME / "limits.sqlite3"
    try:
        with closing(sqlite3.connect(path, timeout=5, isolation_level=None)) as tallies:
            tallies.executescript(f"PRAGMA synchronous=OFF; PRAGMA journal_mode=MEMORY; {_CREATE}")
            done = tallies.execute(sql.replace("%s", "?"), params)
            return _Answer(done.fetchall(), done.rowcount)
    except sqlite3.DatabaseError as error:
        # A desk on a deadline must not stop for want of a counter. A file that a crash tore starts afresh.
        log.warning("Requests could not be counted: %s", error)
        if not isinstance(error, sqlite3.OperationalError):
            path.unlink(missing_ok=True)
        return _Answer([], None)
