"""Importing a large file, against simple-history's bulk insert and the raw floor; and verifying its rows."""

import hashlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

from django.contrib.auth.models import User
from django.db import connection, models, transaction
from django.utils import timezone
from simple_history.utils import bulk_create_with_history

from assessments.common.changes import in_batches
from assessments.core.facts import name_key
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.reader import read_paths
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.sources.models.parties import Party
from assessments.sources.services.parties import by_name
from assessments.submissions.models import Submission, columns_of
from assessments.submissions.services.imports import import_batches
from benchmarks import market
from benchmarks.bench import Bench
from benchmarks.figures import Figure, check, side_by_side
from ledger import database, tree
from ledger.base import CHUNK, GuardedQuerySet
from ledger.recording import act
from ledger.verification import verify
from pricedesk.demo.trading import as_csv

_COMPANIES = ("source", "buyer", "seller")
_MOST_REPEATS = 2


def measure(bench: Bench) -> Iterator[Figure]:
    count, path = bench.scale.imported, bench.scratch() / "submissions.csv"
    path.write_bytes(as_csv(market.many_submissions(bench.last_day, count, bench.scale.daily)))
    verifying = []

    def rate(load: Callable[[Path], float]) -> float:
        desk = bench.copy("empty")
        seconds = desk.call(load, path).result
        check(desk.call(stored).result == count, f"{load.__name__} did not store every row.")
        if load is by_import:
            verifying.append(count / desk.call(time_verify).result)
        return count / seconds

    trials = [partial(rate, load) for load in (by_import, by_simple_history, by_raw_sql)]
    ours, library, floor = side_by_side(trials, min(bench.scale.repeats, _MOST_REPEATS))
    work = f"Import {count:,} rows"
    yield Figure(work, ours, "rows/s", library, "`bulk_create_with_history`", ("at least", 2))
    yield Figure(work, ours, "rows/s", floor, "the raw floor")
    yield Figure("Verify those rows", median(verifying), "rows/s", ours, "their import", ("over", 1))


def stored() -> int:
    return min(Submission.objects.count(), Submission.history.count())


def time_verify() -> float:
    began = perf_counter()
    check(verify().ok, "The record does not verify.")
    return perf_counter() - began


def by_import(path: Path) -> float:
    """From the file's bytes to the commit, and the methodologies' loading too."""
    began = perf_counter()
    import_batches([_read(path)], actor=_reporter(), now=timezone.now())
    return perf_counter() - began


def by_simple_history(path: Path) -> float:
    """The rows are built before the clock starts."""
    rows, actor = [Submission(**fields) for fields in _fields(path)], _reporter()
    # The desk refuses this way of writing, since it seals nothing.
    GuardedQuerySet.bulk_create = models.QuerySet.bulk_create  # type: ignore[assignment,method-assign]
    began = perf_counter()
    bulk_create_with_history(rows, Submission, CHUNK, default_user=actor, default_change_reason="Import")
    return perf_counter() - began


def by_raw_sql(path: Path) -> float:
    """A row, its history and its hash, by executemany or COPY, from values that are ready to store."""
    fields, actor = Submission._meta.concrete_fields, _reporter().pk
    rows = [
        tuple(_raw(field, (given | {"id": pk})[field.attname]) for field in fields)
        for pk, given in enumerate(_fields(path), 1)
    ]
    names, now = [str(field.column) for field in fields], str(timezone.now())
    history = [
        *names,
        "history_id",
        "history_date",
        "history_type",
        "history_user_id",
        "history_change_reason",
    ]
    entry = ["index", "model", "row_id", "time", "actor_id", "leaf", "hashes"]
    began = perf_counter()
    with transaction.atomic():
        for batch in in_batches(enumerate(rows, tree.size()), CHUNK):
            database.insert(Submission._meta.db_table, names, (row for _, row in batch))
            database.insert(
                Submission.history.model._meta.db_table,
                history,
                ((*row, index, now, "+", actor, "Import") for index, row in batch),
            )
            hashes = ((index, row[0], hashlib.sha256(repr(row).encode()).digest()) for index, row in batch)
            database.insert(
                database.ENTRIES,
                entry,
                ((index, "", pk, now, actor, b"", hashed) for index, pk, hashed in hashes),
            )
    return perf_counter() - began


def _raw(field: Any, value: Any) -> Any:
    return json.dumps(value) if isinstance(value, dict) else field.get_db_prep_save(value, connection)


def _reporter() -> User:
    return User.objects.get(username="reporter")


def _read(path: Path) -> Batch:
    return read_paths([path], desk_catalogue(), Layout())[0]


def _fields(path: Path) -> Iterator[dict[str, Any]]:
    """Each row's fields, for a baseline that parses nothing."""
    rows, actor, now = _read(path).submissions, _reporter(), timezone.now()
    with act(actor=actor, now=now, reason="Import"):
        parties = by_name(Party, (getattr(row, name) for row in rows for name in _COMPANIES))
    columns = columns_of(rows)
    for name in _COMPANIES:
        named = (getattr(row, name) for row in rows)
        columns[f"{name}_id"] = [parties[name_key(each)].pk if each else None for each in named]
    columns["day"] = [row.time.date() for row in rows]
    alike = {"methodology": market.CODE, "revision": 1, "received_at": now, "imported_id": None}
    for values in zip(*columns.values(), strict=True):
        yield dict(zip(columns, values, strict=True), entered_by_id=actor.pk, **alike)
