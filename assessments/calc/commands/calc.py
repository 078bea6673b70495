"""`pricedesk calc`"""

import argparse
import sys
from collections.abc import Iterator

from assessments.calc.commands.reading import add_layout_options, layout_from, read_files
from assessments.calc.services import catalogue_for, facts_in, publication_days
from assessments.common.commands.arguments import add_format, add_methodology, check_range, iso_date
from assessments.common.commands.output import print_assessments
from assessments.core.facts import Facts
from assessments.core.periods import Period
from assessments.core.results import Assessment
from assessments.core.sequence import assess_days
from assessments.core.words import counted
from assessments.intake.problems import printable
from assessments.intake.refs import replaced_rows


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
    catalogue, code = catalogue_for(args.methodology)
    catalogue.in_force(code, args.date)
    check_range(args.date, args.to)
    days = Period(args.date, args.to or args.date)
    batches = read_files(args.files, catalogue, layout_from(args))
    for line in replaced_rows(batches):
        print(printable(line), file=sys.stderr)
    facts = facts_in(batches, catalogue, days)
    # A single day is listed even if nothing is published on it.
    assessments = (
        publication_days(catalogue, code, days, facts)
        if args.to
        else assess_days(catalogue, code, days.days(), facts)
    )
    print_assessments(_noting_the_rest(assessments, facts), args.format)


def _noting_the_rest(assessments: Iterator[Assessment], facts: Facts) -> Iterator[Assessment]:
    listed = 0
    for assessment in assessments:
        listed += len(assessment.outcomes)
        yield assessment
    if left := len(facts.submissions) - listed:
        count = counted(left, "submission")
        print(f"Not assessed, being for other days or methodologies: {count}.", file=sys.stderr)
