"""`pricedesk init`"""

import argparse

from django.conf import settings
from django.utils import timezone

from accounts.models import Agency
from assessments.common.commands.acting import add_password, password_from
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.methodologies.commands.adopt import print_offers, versions_named
from ledger.checkpoints import verifier_key
from pricedesk.operations.opening import open_desk, prepare_database


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--agency", default="Price desk", metavar="NAME", help="the name on its reports")
    parser.add_argument("--admin", default="admin", metavar="USER", help="the first admin's user name")
    parser.add_argument(
        "--origin", default="", help="the name in its checkpoints, such as example.com/prices"
    )
    words = "a file's path or a built-in code; may be repeated. By default, every built-in one"
    parser.add_argument("--methodology", action="append", default=[], metavar="M", help=words)
    add_password(parser)


def run(args: argparse.Namespace) -> None:
    versions = versions_named(args.methodology)
    prepare_database()
    if agency := Agency.objects.first():
        print(f"{settings.PRICEDESK_HOME} already holds the desk of {agency}. Its record is unchanged.")
        print("For a lost password, run `pricedesk user reset-password USER --as ADMIN`.")
        print_offers(desk_catalogue().methodologies)
        return
    password, shown = password_from(args)
    open_desk(
        agency=args.agency,
        origin=args.origin,
        admin=args.admin,
        password=password,
        now=timezone.now(),
        versions=versions,
    )
    print(f"Desk:          {settings.PRICEDESK_HOME}")
    print(f"Methodologies: {', '.join(desk_catalogue().methodologies)}")
    print(f"Admin:         {args.admin}")
    print(f"Password:      {shown}")
    print(f"Verifier key:  {verifier_key()}")
    print(
        f"\nNext: `pricedesk serve`, and sign in as {args.admin}. The first page lists the steps to a report."
    )
    if not versions:
        print("These methodologies are public. Remove any that are not yours there, before others can visit.")
