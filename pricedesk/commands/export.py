"""`pricedesk export`"""

import argparse
import sys
from datetime import date
from pathlib import Path

from assessments.core.errors import InputError
from assessments.models import Price
from assessments.services.rulebooks import desk_catalogue
from pricedesk.commands.arguments import add_range, check_range, iso_date
from reports.services.exports import FORMATS


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", metavar="M")
    parser.add_argument("--series", action="append", default=[], metavar="CODE", help="may be repeated")
    parser.add_argument("--date", type=iso_date, help="one day")
    add_range(parser)
    parser.add_argument("--format", choices=FORMATS, help="by default, as --out ends, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, standard output")


def run(args: argparse.Namespace) -> None:
    catalogue = desk_catalogue()
    first, last = args.first or args.date, args.last or args.date
    check_range(first, last)
    prices = Price.objects.current().filter(day__range=(first or date.min, last or date.max))
    if args.methodology:
        prices = prices.filter(methodology=catalogue.versions(args.methodology)[0].code)
    if args.series:
        prices = prices.filter(series__in=[catalogue.describe(code, date.max).code for code in args.series])
    ending = args.out.suffix.lstrip(".").lower() if args.out else ""
    form = args.format or (ending if ending in FORMATS else "csv")
    if form == "xlsx" and not args.out:
        raise InputError("A workbook needs a file: give --out FILE.xlsx.")
    content = FORMATS[form](prices.order_by("day", "pk").iterator())
    if args.out:
        args.out.write_bytes(content)
        print(args.out)
    else:
        sys.stdout.write(content.decode())
