"""`pricedesk report`"""

import argparse
import sys
from pathlib import Path

from django.conf import settings

from accounts.errors import Refused
from assessments.services.rulebooks import desk_catalogue
from ledger.files import read_file, restore_copies
from pricedesk.commands.arguments import iso_date
from reports.models import Edition


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", required=True, metavar="M")
    parser.add_argument("--date", type=iso_date, help="by default, the latest")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, its copy in the desk's folder")


def run(args: argparse.Namespace) -> None:
    desk_catalogue().versions(args.methodology)
    editions = Edition.objects.filter(methodology=args.methodology).order_by("day")
    edition = (editions.filter(day=args.date) if args.date else editions).last()
    if edition is None:
        raise Refused(
            f"{args.methodology} has no published report" + (f" for {args.date}." if args.date else ".")
        )
    if args.out:
        args.out.write_bytes(read_file(edition.pdf))
    else:
        for path in restore_copies():
            print(f"{path.name} was missing or altered, and has been written again.", file=sys.stderr)
    print(args.out or settings.PRICEDESK_HOME / edition.filename)
