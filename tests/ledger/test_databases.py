"""The record holds, and queries answer alike, whatever the database's own defaults and limits."""

from contextlib import closing
from functools import partial
from uuid import uuid4

import pytest
from django.db import NotSupportedError, connection
from django.db.models import Q

from ledger.database import execute, fetch, snapshot
from tests.ledger.samples.models import Deal, Trader
from tests.ledger.support import faults, in_threads, postgresql_only, sqlite_only


@postgresql_only
@pytest.mark.django_db(transaction=True)
def test_acts_and_verify_work_on_a_server_with_other_defaults(record, acting, monkeypatch):
    def write():
        for _ in range(5):
            with acting():
                shared = Deal.objects.get(pk=1)
                shared.lots, shared.score = shared.lots + 1, 0.1 + 0.2
                shared.save()

    odd = "default_transaction_isolation=serializable DateStyle=German extra_float_digits=0 TimeZone=Japan"
    monkeypatch.setenv("PGOPTIONS", " ".join(f"-c {setting}" for setting in odd.split()))
    in_threads(*[write] * 4)
    assert Deal.objects.get(pk=1).lots == 21
    assert in_threads(faults) == [[]]


@postgresql_only
@pytest.mark.parametrize(("default", "used"), [("off", "on"), ("remote_apply", "remote_apply")])
def test_a_commit_waits_for_the_disk_and_for_any_standby_that_the_server_asks(db, monkeypatch, default, used):
    monkeypatch.setenv("PGOPTIONS", f"-c synchronous_commit={default}")
    assert in_threads(partial(fetch, "SHOW synchronous_commit")) == [[(used,)]]


@postgresql_only
def test_the_server_is_told_to_drop_a_vanished_client_and_its_lock_within_a_minute(db):
    if fetch("SELECT inet_client_addr()") == [(None,)]:
        pytest.skip("A local socket has no keepalives")
    [found] = fetch("SELECT array_agg(setting::int ORDER BY name) FROM pg_settings WHERE name ~ '^tcp_keep'")
    count, idle, interval = found[0]
    assert 0 < idle + count * interval <= 60


@postgresql_only
def test_a_servers_time_limit_does_not_cut_a_snapshot_short(db):
    def read():
        execute("SET statement_timeout = '1h'")
        with snapshot():
            return fetch("SHOW statement_timeout")

    assert in_threads(read) == [[("0",)]]


@postgresql_only
@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_database_that_cannot_hold_every_name_is_refused():
    name = f"pricedesk_latin_{uuid4().hex}"
    execute(f"CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0")
    try:
        with closing(connection.copy()) as other:
            other.settings_dict["NAME"] = name
            for _ in range(2):
                with pytest.raises(NotSupportedError, match="its encoding is LATIN1"):
                    other.ensure_connection()
    finally:
        execute(f"DROP DATABASE {name}")


def test_a_query_may_have_a_condition_for_each_of_over_a_thousand_series(record):
    wanted = Q(*(Q(id=number, lots=5) for number in range(1200, 0, -1)), _connector=Q.OR)
    assert [deal.pk for deal in Deal.objects.filter(wanted)] == [2]
    assert sorted(deal.pk for deal in Deal.objects.exclude(wanted)) == [1, 3]


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ({"name__icontains": "ölwerk"}, ["ÖLWERK Nord"]),
        ({"name__icontains": "ГАЗ"}, ["Севергаз", "газ 100%"]),
        ({"name__icontains": "АЗ 100%"}, ["газ 100%"]),
        ({"name__icontains": "г%з"}, []),
        ({"name__iexact": "ölwerk nord"}, ["ÖLWERK Nord"]),
        ({"name__iexact": "ölwerk"}, []),
    ],
)
def test_a_search_ignores_capitals_in_any_alphabet(acting, search, found):
    with acting():
        Trader.objects.record_many(Trader(name=name) for name in ("ÖLWERK Nord", "Севергаз", "газ 100%"))
    assert [trader.name for trader in Trader.objects.filter(**search).order_by("pk")] == found


@sqlite_only
def test_sqlite_syncs_each_commit_and_gives_back_the_room_of_a_long_journal(db):
    wanted = {"journal_mode": "wal", "synchronous": 2, "fullfsync": 1, "journal_size_limit": 64 * 2**20}
    assert {name: fetch(f"PRAGMA {name}")[0][0] for name in wanted} == wanted
