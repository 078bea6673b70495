"""The day's work, from a run to publication."""

import argparse
import sys
from collections import Counter
from datetime import date
from decimal import Decimal, InvalidOperation

from django.conf import settings
from django.utils import timezone

from accounts.errors import Refused
from assessments.core.facts import name_key
from assessments.core.periods import Period
from assessments.models import Judgment, State, Submission
from assessments.services import judgments
from assessments.services.days import Day
from assessments.services.queue import is_published
from assessments.services.rulebooks import desk_catalogue
from assessments.services.runs import open_day, run_day
from compliance.models import Case
from compliance.models.cases import SECONDARY_TESTS, Finding
from compliance.services import signoffs
from compliance.services.case_decisions import decide_case, review_case
from compliance.services.open_items import KINDS, gaps_in, open_items
from compliance.services.single_source import record_analysis
from ledger.checkpoints import sign_checkpoint
from pricedesk.commands.acting import acting, add_actor
from pricedesk.commands.arguments import add_format, iso_date
from pricedesk.commands.output import print_assessments, print_table
from pricedesk.desk.markets import open_days
from reports.models import Edition
from reports.services import publishing

_GAPS_SHOWN = 10
_TESTS_HELP = (
    f"TEST is {', '.join(SECONDARY_TESTS)}, or others for all not named. "
    f"FINDING is {', '.join(Finding.values)}. A concern needs a note."
)


def _add_day(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", required=True, metavar="M")
    parser.add_argument("--date", required=True, type=iso_date)


def _add_price(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("series")
    parser.add_argument("--period", help="needed where the series has several")
    _add_day(parser)
    add_actor(parser)


def _period(args: argparse.Namespace) -> Period | None:
    return Period.parse(args.period) if args.period else None


def _figure(words: str) -> Decimal:
    try:
        return Decimal(words)
    except InvalidOperation:
        raise argparse.ArgumentTypeError(f"'{words}' is not a number. Write it as 402.50.") from None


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
                number = f" {item.record}" if item.kind in ("approval", "judgment") else ""
                print(f"  {KINDS[item.kind]}{number}: {item.text}")
        if hidden := sum(max(0, seen[kind] - _GAPS_SHOWN) for kind in ("gap", "follows")):
            print(f"  and {hidden} more missing prices")


def _finding(words: str) -> tuple[str, tuple[str, str]]:
    name, _, rest = words.partition("=")
    finding, _, note = rest.partition(":")
    if name not in (*SECONDARY_TESTS, "others") or finding not in Finding.values:
        raise argparse.ArgumentTypeError(f"write it as wash=clear, or 'wash=concern:Why'. {_TESTS_HELP}")
    return name, (finding, note)


def decide_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "ruling", choices=("include", "exclude", "approve", "decline"), help="or a second person's"
    )
    parser.add_argument("source")
    parser.add_argument("ref")
    parser.add_argument("--reason", default="")
    parser.add_argument(
        "--test", action="append", type=_finding, default=[], metavar="TEST=FINDING[:NOTE]", help=_TESTS_HELP
    )
    parser.add_argument(
        "--replaces", type=int, metavar="ID", help="the standing decision that this one changes"
    )
    add_actor(parser)


def decide(args: argparse.Namespace) -> None:
    deal = Submission.objects.filter(source__key=name_key(args.source), ref=args.ref).first()
    if deal is None:
        raise Refused(f"{args.source} has reported nothing under the ref '{args.ref}'.")
    deciding, tests = args.ruling in ("include", "exclude"), dict(args.test)
    if others := tests.pop("others", None):
        tests = dict.fromkeys(SECONDARY_TESTS, others) | tests
    if deciding and not tests:
        raise Refused(f"Record the secondary tests with --test TEST=FINDING[:NOTE]. {_TESTS_HELP}")
    with acting(args) as by:
        open_day(deal.methodology, deal.day, now=by["now"])
        case = Case.objects.with_deal().filter(submission=deal).first()
        if case is None:
            raise Refused(
                f"{deal.ref} is not held, so it has no case. To question it, raise one on the desk."
            )
        if deciding:
            include = args.ruling == "include"
            made = decide_case(
                case, include=include, reason=args.reason, tests=tests, replaces=args.replaces, **by
            )
        elif case.state == Case.State.WAITING:
            made = review_case(case, approve=args.ruling == "approve", note=args.reason, **by)
        else:
            raise Refused(f"No decision on {deal.ref} is waiting for approval.")
    verb = "include" if made.include else "exclude"
    print(f"Decision {made.pk}, to {verb} {deal.ref}: {made.get_state_display().lower()}.")
    if made.state == State.WAITING and made.needs_director:
        print(f"Case {case.pk} is major, so that person must be a director.")


def judge_options(parser: argparse.ArgumentParser) -> None:
    _add_price(parser)
    parser.add_argument("--low", type=_figure)
    parser.add_argument("--high", type=_figure)
    parser.add_argument("--percent", type=_figure, help="with --basis, in place of a range")
    parser.add_argument("--basis", default="", metavar="SERIES")
    parser.add_argument("--metric", required=True, choices=Judgment.Metric.values)
    parser.add_argument("--reason", required=True, help="printed in the report")


def judge(args: argparse.Namespace) -> None:
    terms = {name: getattr(args, name) for name in ("low", "high", "percent", "basis", "metric", "reason")}
    with acting(args) as by:
        made = judgments.propose_judgment(
            args.methodology, args.date, args.series, _period(args), **terms, **by
        )
    print(f"Judgment {made.pk} waits for an editor: `pricedesk agree {made.pk} --as EDITOR`.")


def agree_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("judgment", type=int, metavar="ID")
    parser.add_argument("--decline", metavar="REASON", help="turn it down")
    add_actor(parser)


def agree(args: argparse.Namespace) -> None:
    judgment = Judgment.objects.filter(pk=args.judgment).first()
    if judgment is None:
        raise Refused(f"There is no judgment {args.judgment}. `pricedesk assess` lists those that wait.")
    with acting(args) as by:
        judgment = judgments.review_judgment(
            judgment, agree=args.decline is None, note=args.decline or "", **by
        )
    print(f"Judgment {judgment.pk}, of {judgment}: {judgment.get_state_display().lower()}.")


def not_assessed_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("series", nargs="*")
    parser.add_argument("--period", help="by default, all of a series' missing periods")
    parser.add_argument("--region", help="every gap in this region")
    parser.add_argument("--all", action="store_true", help="every gap of the day")
    parser.add_argument("--reason", required=True, help="printed in the report")
    _add_day(parser)
    add_actor(parser)


def not_assessed(args: argparse.Namespace) -> None:
    if sum(map(bool, (args.series, args.region, args.all))) != 1:
        raise Refused("Name the series, or give --region or --all.")
    with acting(args) as by:
        day, period = open_day(args.methodology, args.date, now=by["now"]), _period(args)
        named = {day.series(code).code for code in args.series}
        gaps = [
            (price.series, price.period)
            for price in gaps_in(day)
            if (args.all or price.series in named or day.series(price.series).region == args.region)
            and period in (None, price.period)
        ]
        if not gaps:
            raise Refused("There is no such gap open.")
        closed = judgments.close_gaps(args.methodology, args.date, gaps, reason=args.reason, **by)
    print(f"Closed as not assessed: {closed}.")


def analyse_options(parser: argparse.ArgumentParser) -> None:
    _add_price(parser)
    parser.add_argument("--text", required=True, help="why the price is sound all the same")


def analyse(args: argparse.Namespace) -> None:
    with acting(args) as by:
        made = record_analysis(args.methodology, args.date, args.series, _period(args), text=args.text, **by)
    print_table(("Analysed", "Single source", "Value"), [(made, made.group, made.value)])


def sign_off_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("regions", nargs="*", metavar="REGION", help="by default, every region")
    _add_day(parser)
    add_actor(parser)


def sign_off(args: argparse.Namespace) -> None:
    with acting(args) as by:
        for region in args.regions or open_day(args.methodology, args.date, now=by["now"]).closes:
            signoffs.sign_off(args.methodology, args.date, region, **by)
            print(f"Signed off {region}.")
        if publishing.is_signed_off(args.methodology, args.date):
            _print_edition(publishing.publish_signed(args.methodology, args.date, now=timezone.now()))


def publish_options(parser: argparse.ArgumentParser) -> None:
    _add_day(parser)
    add_actor(parser)


def publish(args: argparse.Namespace) -> None:
    if is_published(args.methodology, args.date):
        print("It was already published.", file=sys.stderr)
    with acting(args) as by:
        _print_edition(publishing.publish(args.methodology, args.date, **by))


def _print_edition(edition: Edition) -> None:
    print(f"Published {edition}: {settings.PRICEDESK_HOME / edition.filename}")
