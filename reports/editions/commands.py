"""`pricedesk assess`, `sign-off`, `close-day`, `publish` and `report`"""

import argparse
import sys
from collections import Counter
from datetime import date
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.utils import timezone

from accounts.errors import Refused
from accounts.rights import Rights
from assessments.board.services.markets import open_days
from assessments.common.commands.acting import acting, add_actor
from assessments.common.commands.arguments import add_day, add_format, iso_date
from assessments.common.commands.output import print_assessments, print_table
from assessments.common.due_days import is_published
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day, run_day
from assessments.runs.services.unpublished_days import is_publication_day
from assessments.signoff.services import day_closures
from assessments.signoff.services import signing as signoffs
from assessments.signoff.services.open_items import KINDS, open_items
from assessments.submissions.models import Submission
from ledger.checkpoints import sign_checkpoint
from ledger.files import read_file, restore_copies
from reports.editions.models import Edition
from reports.editions.services import publishing
from reports.revisions.services.late_publication import averages_to_correct
from reports.revisions.services.reassessing import figures

_GAPS_SHOWN = 10


def assess_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", metavar="M", help="by default, each one that has an open day")
    parser.add_argument("--date", type=iso_date, help="by default, the oldest with unpublished market data")
    add_format(parser)


def _days_asked(code: str | None, day: date | None) -> list[tuple[str, date]]:
    if code and day:
        return [(code, day)]
    catalogue = desk_catalogue()
    if code:
        catalogue.versions(code)
    return [
        (each, day or days[0])
        for each, days in sorted(open_days(catalogue).items())
        if code in (None, each) and day in (None, *days)
    ]


def assess(args: argparse.Namespace) -> None:
    days = [run_day(*asked, now=timezone.now()) for asked in _days_asked(args.methodology, args.date)]
    if not days:
        print("No market data is waiting. To run any day, give --methodology and --date.", file=sys.stderr)
        return
    sign_checkpoint(now=timezone.now())
    if args.format != "table":
        print_assessments([day.assessment for day in days], args.format)
        return
    for day in days:
        print(end="" if day is days[0] else "\n")
        print_assessments([day.assessment], args.format)
        print()
        print_standing(day)


def print_standing(day: Day) -> None:
    """Where the day stands: published, or each region's sign-off and open items."""
    if is_published(day.run.methodology, day.date):
        print("Published.")
        return
    signed, items = signoffs.standing_sign_offs(day), open_items(day, timezone.now())
    for region in day.closes:
        own = [item for item in items if item.region == region]
        state = f"{len(own)} open" if own else "ready to sign off"
        print(
            f"Region {region}: {f'signed off by {signed[region].signed_by}' if region in signed else state}"
        )
        seen: Counter[str] = Counter()
        for item in own:
            seen[item.kind] += 1
            if item.kind not in ("gap", "follows") or seen[item.kind] <= _GAPS_SHOWN:
                number = f" {item.record}" if item.kind in ("approval", "judgment", "reopened") else ""
                print(f"  {KINDS[item.kind]}{number}: {item.text}")
        if hidden := sum(max(0, seen[kind] - _GAPS_SHOWN) for kind in ("gap", "follows")):
            print(f"  and {hidden} more missing prices")


def sign_off_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("regions", nargs="*", metavar="REGION", help="by default, every region")
    add_day(parser)
    add_actor(parser)


def sign_off(args: argparse.Namespace) -> None:
    with acting(args) as by:
        for region in args.regions or open_day(args.methodology, args.date, now=by["now"]).closes:
            signoffs.sign_off(args.methodology, args.date, region, **by)
            print(f"Signed off {region}.")
        if publishing.is_signed_off(args.methodology, args.date):
            _print_edition(
                publishing.publish_signed(args.methodology, args.date, now=timezone.now()), by["actor"]
            )


def close_day_options(parser: argparse.ArgumentParser) -> None:
    add_day(parser)
    words = "close every unpublished day with market data, from --date to this day"
    parser.add_argument("--to", type=iso_date, metavar="DATE", help=words)
    parser.add_argument("--reason", required=True, help="kept for the auditor, and not printed")
    add_actor(parser)


def close_day(args: argparse.Namespace) -> None:
    code, days = args.methodology, [args.date]
    if args.to:
        rows = Submission.objects.filter(methodology=code, day__range=(args.date, args.to))
        traded = rows.order_by("day").values_list("day", flat=True).distinct()
        days = [day for day in traded if not is_published(code, day) and is_publication_day(code, day)]
        if not days:
            raise Refused(f"{code} has no unpublished day with market data from {args.date} to {args.to}.")
    with acting(args) as by:
        for day in days:
            day_closures.close_day(code, day, reason=args.reason, **by)
            print(f"Closed {code} for {day}, unpublished.")


def publish_options(parser: argparse.ArgumentParser) -> None:
    add_day(parser)
    add_actor(parser)


def publish(args: argparse.Namespace) -> None:
    if is_published(args.methodology, args.date):
        print("It was already published.", file=sys.stderr)
    with acting(args) as by:
        _print_edition(publishing.publish(args.methodology, args.date, **by), by["actor"])


def _print_edition(edition: Edition, actor: User) -> None:
    print(f"Published {edition}: {settings.PRICEDESK_HOME / edition.filename}")
    if wrong := averages_to_correct(edition.methodology, edition.day, Rights(actor)):
        print("These went out without this day, and need correcting. Ask for that on the report's page.")
        rows = [(r.day, r.series.code, r.after.period, figures(r.before), figures(r.after)) for r in wrong]
        print_table(("Day", "Series", "Period", "Published", "Should be"), rows, ("Published", "Should be"))


def report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", metavar="M", help="by default, each one")
    parser.add_argument("--date", type=iso_date, help="by default, the latest")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, its copy in the desk's folder")


def report(args: argparse.Namespace) -> None:
    catalogue = desk_catalogue()
    if args.methodology:
        catalogue.versions(args.methodology)
    codes = [args.methodology] if args.methodology else catalogue.methodologies
    issued = Edition.objects.filter(day=args.date) if args.date else Edition.objects.order_by("day")
    editions = [edition for code in codes if (edition := issued.filter(methodology=code).last())]
    if not editions:
        when = f" for {args.date}" if args.date else ""
        raise Refused(f"{args.methodology or 'The desk'} has no published report{when}.")
    if args.out:
        if len(editions) > 1:
            choices = ", ".join(edition.methodology for edition in editions)
            raise Refused(f"--out takes one report. Choose it with --methodology: {choices}.")
        args.out.write_bytes(read_file(editions[0].pdf))
    else:
        for path in restore_copies():
            print(f"{path.name} was missing or altered, and has been written again.", file=sys.stderr)
    for edition in editions:
        print(args.out or settings.PRICEDESK_HOME / edition.filename)
