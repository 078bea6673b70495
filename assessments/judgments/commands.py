"""Rulings on a price: a judgment, a gap closed without one, and a single-source analysis."""

import argparse
from decimal import Decimal, InvalidOperation

from accounts.errors import Refused
from assessments.common.commands.acting import acting, add_actor, add_confirm_name
from assessments.common.commands.arguments import add_day, iso_date
from assessments.common.commands.output import print_table
from assessments.core.periods import Period
from assessments.judgments.models import Judgment
from assessments.judgments.services import rulings as judgments
from assessments.judgments.services.unseen_data import UnseenData
from assessments.runs.services.running import open_day
from assessments.signoff.services.open_items import gaps_in
from assessments.signoff.services.single_source import record_analysis


def _add_price(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("series")
    parser.add_argument("--period", help="needed where the series has several")
    add_day(parser)
    add_actor(parser)


def _period(args: argparse.Namespace) -> Period | None:
    return Period.parse(args.period) if args.period else None


def _figure(words: str) -> Decimal:
    try:
        return Decimal(words)
    except InvalidOperation:
        raise argparse.ArgumentTypeError(f"'{words}' is not a number. Write it as 402.50.") from None


def judge_options(parser: argparse.ArgumentParser) -> None:
    _add_price(parser)
    parser.add_argument("--low", type=_figure)
    parser.add_argument("--high", type=_figure)
    parser.add_argument("--percent", type=_figure, help="with --basis, in place of a range")
    parser.add_argument("--basis", default="", metavar="SERIES")
    parser.add_argument("--metric", required=True, choices=Judgment.Metric.values)
    parser.add_argument("--reason", required=True, help="printed in the report")
    add_confirm_name(parser)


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
    parser.add_argument(
        "--run", type=int, metavar="ID", help="the run that you saw, if its deals have changed"
    )
    parser.add_argument("--date", type=iso_date, help="the open day, if it holds from an earlier one")
    add_actor(parser)


def agree(args: argparse.Namespace) -> None:
    judgment = Judgment.objects.filter(pk=args.judgment).first()
    if judgment is None:
        raise Refused(f"There is no judgment {args.judgment}. `pricedesk assess` lists those that wait.")
    with acting(args) as by:
        seen = {"run": args.run, "day": args.date}
        try:
            judgment = judgments.review_judgment(
                judgment, agree=args.decline is None, note=args.decline or "", **seen, **by
            )
        except UnseenData as refusal:
            run = open_day(judgment.methodology, args.date or judgment.day, now=by["now"]).run
            raise Refused(f"{refusal}\nTo agree with that in view, add --run {run.pk}.") from None
    print(f"Judgment {judgment.pk}, of {judgment}: {judgment.get_state_display().lower()}.")


def not_assessed_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("series", nargs="*")
    parser.add_argument("--period", help="by default, all of a series' missing periods")
    parser.add_argument("--region", help="every gap in this region")
    parser.add_argument("--all", action="store_true", help="every gap of the day")
    parser.add_argument("--reason", required=True, help="printed in the report")
    parser.add_argument("--reword", action="store_true", help="give closed gaps this reason instead")
    add_confirm_name(parser)
    add_day(parser)
    add_actor(parser)


def not_assessed(args: argparse.Namespace) -> None:
    if sum(map(bool, (args.series, args.region, args.all))) != 1:
        raise Refused("Name the series, or give --region or --all.")
    with acting(args) as by:
        day, period = open_day(args.methodology, args.date, now=by["now"]), _period(args)
        named = {day.series(code).code for code in args.series}
        gaps = [
            (price.series, price.period)
            for price in (judgments.closed_gaps(day) if args.reword else gaps_in(day))
            if (args.all or price.series in named or day.series(price.series).region == args.region)
            and period in (None, price.period)
        ]
        if not gaps:
            raise Refused(f"There is no such gap {'closed' if args.reword else 'open'}.")
        closed = judgments.close_gaps(
            args.methodology, args.date, gaps, reason=args.reason, run=day.run.pk, reword=args.reword, **by
        )
    print(f"{'Reworded' if args.reword else 'Closed as not assessed'}: {closed}.")


def analyse_options(parser: argparse.ArgumentParser) -> None:
    _add_price(parser)
    parser.add_argument("--text", required=True, help="why the price is sound all the same")


def analyse(args: argparse.Namespace) -> None:
    with acting(args) as by:
        made = record_analysis(args.methodology, args.date, args.series, _period(args), text=args.text, **by)
    print_table(("Analysed", "Single source", "Value"), [(made, made.group, made.value)])
