"""`pricedesk calc`"""

import argparse
import gc
import sys
from collections.abc import Iterator

from assessments.core.catalogue import Catalogue
from assessments.core.facts import Facts
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.sequence import assess_days
from assessments.intake.problems import counted
from assessments.methodologies.calendars import closures_for
from pricedesk.commands.arguments import add_format, add_methodology, catalogue_for, check_range, iso_date
from pricedesk.commands.output import print_assessments
from pricedesk.commands.reading import add_layout_options, layout_from, read_files


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="submissions, values or parties")
    add_methodology(parser)
    parser.add_argument("--date", required=True, type=iso_date)
    parser.add_argument(
        "--to", type=iso_date, metavar="DATE", help="assess each publication day up to this one"
    )
    add_format(parser)
    add_layout_options(parser)


def run(args: argparse.Namespace) -> None:
    # Nearly all that is made here lives on or is freed at once, so frequent sweeps for cycles find nothing.
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        _calculate(args)
    finally:
        gc.set_threshold(*usual)


def _calculate(args: argparse.Namespace) -> None:
    catalogue, code = catalogue_for(args.methodology)
    catalogue.in_force(code, args.date)
    check_range(args.date, args.to)
    days = Period(args.date, args.to or args.date)
    batches = read_files(args.files, catalogue, layout_from(args))
    # A later row with the same key amends an earlier one.
    facts = Facts(
        submissions=list({row.key: row for batch in batches for row in batch.submissions}.values()),
        values=list({row.key: row for batch in batches for row in batch.values}.values()),
        memberships=list({row.key: row for batch in batches for row in batch.memberships}.values()),
        closures=closures_for(
            (version for other in catalogue.methodologies for version in catalogue.versions(other)),
            days.start,
            days.end,
        ),
    )
    print_assessments(_assessments(catalogue, code, days, facts, every_day=args.to is None), args.format)


def _assessments(
    catalogue: Catalogue, code: str, days: Period, facts: Facts, *, every_day: bool
) -> Iterator[Assessment]:
    listed = 0
    for assessment in assess_days(catalogue, code, days.days(), facts):
        if assessment.prices or every_day:
            listed += len(assessment.outcomes)
            yield assessment
    if left := len(facts.submissions) - listed:
        count = counted(left, "submission")
        print(f"Not assessed, being for other days or methodologies: {count}.", file=sys.stderr)
