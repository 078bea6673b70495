"""What the ledger's own tests share."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from django.db import connection

from ledger import merkle
from ledger.database import execute
from ledger.guards import guards_down
from ledger.models import Entry
from ledger.verification import verify

NOW = datetime(2019, 7, 1, 15, 30, tzinfo=UTC)
ORIGIN = "example.com/prices"

sqlite_only = pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite behaves so")
postgresql_only = pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL behaves so")


def faults(checkpoint=None):
    return [str(fault) for fault in verify(checkpoint).faults]


def behind_the_guards(*statements):
    with guards_down():
        for statement in statements:
            execute(statement)


def rewrite_deal_price(old, new):
    """Change prices in the rows, history and leaves, and hash the tree again, as a careful forger would."""
    with guards_down():
        for table in ("samples_deal", "samples_historicaldeal"):
            execute(f"UPDATE {table} SET price = %s WHERE price = %s", [new, old])
        frontier = merkle.Frontier()
        for entry in Entry.objects.all():
            leaf = bytes(entry.leaf).replace(f'"price":"{old}"'.encode(), f'"price":"{new}"'.encode())
            execute(
                'UPDATE ledger_entry SET leaf = %s, hashes = %s WHERE "index" = %s',
                [leaf, frontier.append(leaf), entry.index],
            )


def in_threads(*jobs):
    """Run each job at once, on a connection of its own, and return their results."""

    def run(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))
