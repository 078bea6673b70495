"""`pricedesk series`"""

import argparse
import csv
import json
import sys

from assessments.calc.services import catalogue_for
from assessments.common.cells import inert
from assessments.common.commands.arguments import add_format, add_methodology, iso_date
from assessments.common.commands.output import print_table

_COLUMNS = ("code", "name", "unit", "method")


def options(parser: argparse.ArgumentParser) -> None:
    add_methodology(parser)
    parser.add_argument("--date", required=True, type=iso_date)
    add_format(parser)


def run(args: argparse.Namespace) -> None:
    catalogue, code = catalogue_for(args.methodology)
    in_force = catalogue.in_force(code, args.date).series.values()
    rows = [[getattr(series, column) for column in _COLUMNS] for series in in_force]
    if args.format == "json":
        print(json.dumps([dict(zip(_COLUMNS, row, strict=True)) for row in rows], ensure_ascii=False))
    elif args.format == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([_COLUMNS, *(map(inert, row) for row in rows)])
    else:
        print_table([column.capitalize() for column in _COLUMNS], rows)
