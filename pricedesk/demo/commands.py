"""`pricedesk demo`"""

import argparse
import shutil
import sys
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from accounts.errors import Refused
from accounts.models import Agency
from accounts.passwords import readable_secret
from assessments.common.commands.output import print_table
from assessments.core.units import symbol
from assessments.runs.models import Run
from assessments.runs.services.days import latest_day
from assessments.signoff.services.open_items import open_items
from assessments.submissions.models import Submission
from pricedesk.demo.agency import LOGINS, build_demo
from pricedesk.demo.casework import staged_pushes
from pricedesk.operations.commands import processes
from pricedesk.operations.opening import prepare_database
from pricedesk.operations.startup import has_desk
from reports.editions.models import Edition

_MAX_DAYS = 1300


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-serve", action="store_true")
    parser.add_argument("--days", type=int, default=20, metavar="N", help="trading days, the last left open")
    parser.add_argument("--fresh", action="store_true", help="throw away an earlier demo and start again")
    processes.serve_options(parser)


def run(args: argparse.Namespace) -> None:
    home: Path = settings.PRICEDESK_HOME
    if not 1 <= args.days <= _MAX_DAYS:
        raise Refused(f"--days takes a number from 1 to {_MAX_DAYS:,}.")
    # Written last, so that it also marks a demo as complete.
    password_file = home / "keys" / "demo-password"
    if has_desk():
        agency = Agency.objects.get()
        if not agency.is_demo:
            raise Refused(
                f"This database holds the real desk of {agency}. Give the demo a folder of its own."
            )
        if args.fresh or not password_file.exists():
            _discard(home)
        else:
            print("Using the demo that is already here; --fresh makes a new one.", file=sys.stderr)
    prepare_database()
    if not has_desk():
        password = readable_secret()
        build_demo(args.days, password, now=timezone.now(), progress=_progress)
        password_file.touch(mode=0o600)
        password_file.write_text(password)
    _print_summary(home, password_file.read_text())
    if not args.no_serve:
        processes.serve(args)


def _discard(home: Path) -> None:
    """Remove only what a demo puts in its folder."""
    if connection.vendor != "sqlite":
        raise Refused(
            "This database holds an earlier demo, and a record cannot be deleted. Use an empty one."
        )
    reports = [home / edition.filename for edition in Edition.objects.only("methodology", "day")]
    database = connection.settings_dict["NAME"]
    connection.close()
    for path in (*reports, *(Path(f"{database}{ending}") for ending in ("", "-wal", "-shm"))):
        path.unlink(missing_ok=True)
    for folder in ("files", "keys", "pending"):
        shutil.rmtree(home / folder, ignore_errors=True)


def _progress(done: int, total: int, day: object) -> None:
    live = sys.stderr.isatty() and done < total
    print(f"Trading day {done} of {total}: {day}", end="\r" if live else "\n", file=sys.stderr, flush=True)


def _print_summary(home: Path, password: str) -> None:
    print(f"\n{Agency.objects.get()}. Every company and price is made up.")
    traded = Run.objects.filter(day=Submission.objects.order_by("day").values("day").reverse()[:1])
    for methodology, date in traded.order_by("-methodology").values_list("methodology", "day").distinct():
        day = latest_day(methodology, date)
        assert day is not None
        print(f"\n{day.methodology.name}, {date}: {len(open_items(day, timezone.now()))} items open")
        prices = filter(None, map(day.assessment.price, day.methodology.report.headlines))
        print_table(
            ("Series", "Period", "Low", "High", "Value", "Unit", "Status"),
            ((p.series, p.period, p.low, p.high, p.value, symbol(p.unit), p.status) for p in prices),
            right=("Low", "High", "Value"),
        )
    if pushes := staged_pushes():
        cases = "; ".join(
            f"{'waiting for an editor' if case.is_active else case.state} on {case.day}, /cases/{case.pk}/"
            for case in reversed(pushes)
        )
        print(f"\nA seller's push on {pushes[0].market} was held for influence: {cases}")
    print("\nReports:")
    for edition in Edition.objects.order_by("day", "methodology"):
        print(f"  {home / edition.filename}")
    print("\nLogins:")
    print_table(("User", "Password", "Role"), ((name, password, role) for name, role in LOGINS.items()))
    print(f"\nFor other commands on this desk: export PRICEDESK_HOME={home}", flush=True)
