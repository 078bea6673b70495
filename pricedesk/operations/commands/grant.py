"""`pricedesk grant`"""

import argparse

from ledger.guards.roles import grant


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("role", metavar="ROLE", help="a PostgreSQL role that owns nothing")


def run(args: argparse.Namespace) -> None:
    grant(args.role)
    print(f"'{args.role}' can run the desk, and cannot lift its guards. `migrate` will keep it so.")
