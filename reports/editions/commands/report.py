"""`pricedesk report`"""

import argparse
import sys
from pathlib import Path

from django.conf import settings

from accounts.errors import Refused
from assessments.common.commands.arguments import iso_date
from assessments.rulebooks.catalogue import desk_catalogue
from ledger.files import read_file, restore_copies
from reports.editions.models import Edition


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", metavar="M", help="by default, each one")
    parser.add_argument("--date", type=iso_date, help="by default, the latest")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, its copy in the desk's folder")


def run(args: argparse.Namespace) -> None:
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
