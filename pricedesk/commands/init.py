"""`pricedesk init`"""

import argparse

from django.conf import settings
from django.utils import timezone

from accounts.models import Agency
from ledger.checkpoints import verifier_key
from pricedesk.commands.acting import add_password, password_from
from pricedesk.opening import open_desk, prepare_database


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--agency", default="Price desk", metavar="NAME", help="the name on its reports")
    parser.add_argument("--admin", default="admin", metavar="USER", help="the first admin's user name")
    parser.add_argument(
        "--origin", default="", help="the name in its checkpoints, such as example.com/prices"
    )
    add_password(parser)


def run(args: argparse.Namespace) -> None:
    prepare_database()
    if agency := Agency.objects.first():
        print(f"{settings.PRICEDESK_HOME} already holds the desk of {agency}. Its record is unchanged.")
        print("If its admin's password was never seen, set one with `pricedesk changepassword USER`.")
        return
    password, shown = password_from(args)
    open_desk(agency=args.agency, origin=args.origin, admin=args.admin, password=password, now=timezone.now())
    print(f"Desk:          {settings.PRICEDESK_HOME}")
    print(f"Admin:         {args.admin}")
    print(f"Password:      {shown}")
    print(f"Verifier key:  {verifier_key()}")
    print(f"\nNext: `pricedesk user add NAME --role editor --as {args.admin}`, then `pricedesk serve`.")
