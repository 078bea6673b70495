"""`pricedesk init`, `grant` and `try-mail`"""

import argparse

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone

from accounts.models import Agency
from assessments.common.commands.acting import add_password, password_from
from assessments.core.errors import InputError
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.methodologies.commands.adopt import print_offers, versions_named
from ledger.checkpoints import verifier_key
from ledger.guards import roles
from pricedesk.operations.opening import open_desk, prepare_database


def init_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--agency", default="Price desk", metavar="NAME", help="the name on its reports")
    parser.add_argument("--admin", default="admin", metavar="USER", help="the first admin's user name")
    parser.add_argument(
        "--origin", default="", help="the name in its checkpoints, such as example.com/prices"
    )
    words = "a file's path or a built-in code; may be repeated. By default, every built-in one"
    parser.add_argument("--methodology", action="append", default=[], metavar="M", help=words)
    add_password(parser)


def init(args: argparse.Namespace) -> None:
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


def grant_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("role", metavar="ROLE", help="a PostgreSQL role that owns nothing")


def grant(args: argparse.Namespace) -> None:
    roles.grant(args.role)
    print(f"'{args.role}' can run the desk, and cannot lift its guards. `migrate` will keep it so.")


def try_mail_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("address", help="where to send it")


def try_mail(args: argparse.Namespace) -> None:
    if ".smtp." not in settings.EMAIL_BACKEND:
        raise InputError("EMAIL_URL is not set, so mail is only written to mail/ in the desk's folder.")
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        if not send_mail("A test from pricedesk", "The desk can send mail.", None, [args.address]):
            raise InputError("Give an address.")
    except (OSError, ValueError) as error:
        raise InputError(f"Could not send through {server}: {type(error).__name__}: {error}") from None
    print(f"{server} took a message for {args.address}.")
