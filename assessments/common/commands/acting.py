"""What commands that change a desk share."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.utils import timezone

from accounts.passwords import readable_secret
from accounts.services import find_user
from assessments.common.confirmed_names import confirming
from ledger.checkpoints import sign_checkpoint
from ledger.crash_recovery import mend_folder


def add_actor(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--as", dest="actor", required=True, metavar="USER", help="whose act it is")


def add_confirm_name(parser: argparse.ArgumentParser) -> None:
    """For a command that takes a text for readers outside the desk."""
    words = "confirm on record that the text may name this source; repeat it for each"
    parser.add_argument("--confirm-name", action="append", default=[], metavar="SOURCE", help=words)


@contextmanager
def acting(args: argparse.Namespace) -> Iterator[dict[str, Any]]:
    """Yields a service's `actor` and `now`. What was done is then signed, since no beat may be running."""
    mend_folder(now=timezone.now())
    advice = "To confirm, add --confirm-name with each full name."
    with confirming(lambda: getattr(args, "confirm_name", ()), advice):
        yield {"actor": find_user(args.actor), "now": timezone.now()}
    sign_checkpoint(now=timezone.now())


def add_password(parser: argparse.ArgumentParser) -> None:
    words = (
        "read the password from standard input; otherwise it is $PRICEDESK_PASSWORD, or a new one is printed"
    )
    parser.add_argument("--password-stdin", action="store_true", help=words)


def password_from(args: argparse.Namespace) -> tuple[str, str]:
    """The password, and how to show it: one that the user chose is not printed."""
    chosen = (
        sys.stdin.readline().rstrip("\r\n") if args.password_stdin else os.environ.get("PRICEDESK_PASSWORD")
    )
    if chosen is not None:
        return chosen, "(as given)"
    password = readable_secret()
    return password, password
