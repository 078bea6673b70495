"""`pricedesk try-mail`"""

import argparse

from django.conf import settings
from django.core.mail import send_mail

from assessments.core.errors import InputError


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("address", help="where to send it")


def run(args: argparse.Namespace) -> None:
    if ".smtp." not in settings.EMAIL_BACKEND:
        raise InputError("EMAIL_URL is not set, so mail is only written to mail/ in the desk's folder.")
    server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    try:
        if not send_mail("A test from pricedesk", "The desk can send mail.", None, [args.address]):
            raise InputError("Give an address.")
    except (OSError, ValueError) as error:
        raise InputError(f"Could not send through {server}: {type(error).__name__}: {error}") from None
    print(f"{server} took a message for {args.address}.")
