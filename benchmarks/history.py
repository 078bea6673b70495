"""Builds a desk's history, a day at a time. Every day is imported, run, signed off and published."""

import time as clock
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta

from django.db import connection, transaction
from django.db.models import Max

from accounts.passwords import readable_secret
from benchmarks import staff
from benchmarks.figures import say
from benchmarks.office import keep_up
from ledger.checkpoints import sign_checkpoint
from pricedesk.demo.agency import hire, send
from pricedesk.demo.levels import MARKET
from pricedesk.demo.office import open_office
from pricedesk.demo.sources import vet_sources
from pricedesk.operations import schema
from pricedesk.operations.opening import prepare_database
from pricedesk.operations.startup import has_desk
from reports.editions.models import Edition

is_behind = schema.is_behind

_SAY_EVERY = 20  # seconds
_TROUBLE_EVERY = 5  # days


def open_agency(opening: date) -> None:
    prepare_database()
    if not has_desk():
        with transaction.atomic():
            room = hire(readable_secret(), datetime.combine(opening - timedelta(1), time(9), UTC))
            group = MARKET["group"]
            send(
                room, "parties.csv", ({"name": n, "group": group["name"]} for n in group["members"]), "admin"
            )
            vet_sources(room)
            open_office(room)
            sign_checkpoint(now=room.now)


def work_day(day: date, count: int) -> None:
    """One transaction, so that a build that is stopped can go on from the last whole day."""
    with transaction.atomic():
        staff.receive(day, count, trouble=day.toordinal() % _TROUBLE_EVERY == 0)
        now = staff.settle(day)
        staff.publish(day, now)
        keep_up(staff.staff_at(now), day)


def build(days: Sequence[date], daily: int, *, opening: date) -> None:
    open_agency(opening)
    with connection.cursor() as cursor:
        # A day writes to every index, and so to more pages than SQLite keeps by default.
        cursor.execute("PRAGMA cache_size = -300000")
    reached = Edition.objects.aggregate(last=Max("day"))["last"] or date.min
    left = [day for day in days if day > reached]
    began = said = clock.monotonic()
    for done, day in enumerate(left, 1):
        work_day(day, daily)
        if (now := clock.monotonic()) > said + _SAY_EVERY or day == left[-1]:
            said, pace, to_go = now, (now - began) / done, len(left) - done
            say(
                f"{day}: {len(days) - to_go:,} of {len(days):,} days, "
                f"{pace:.2f} s each, {to_go * pace / 60:.0f} min to go"
            )


def analyse() -> None:
    """PostgreSQL does this by itself in time. Nothing does it to a desk on SQLite, so nor does this."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")
