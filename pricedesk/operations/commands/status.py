"""`pricedesk status`"""

import argparse
import sys

from django.db import DatabaseError
from django.utils import timezone

from assessments.common.commands.output import print_table
from pricedesk.operations.monitoring.metrics import exposition
from pricedesk.operations.monitoring.status import Check, run_checks
from pricedesk.operations.startup import require_desk


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "prometheus"), default="table")


def run(args: argparse.Namespace) -> int:
    checks = _checks()
    if args.format == "prometheus":
        sys.stdout.write(exposition(checks).decode())
    else:
        rows = ((check.name, "ok" if check.ok else "FAILING", check.words) for check in checks)
        print_table(("Check", "State", "Detail"), rows)
    return int(not all(check.ok for check in checks))


def _checks() -> list[Check]:
    try:
        require_desk()
    except DatabaseError as error:
        # For any other command this is a refusal. Here it is the news.
        return [Check("database", False, str(error).strip().partition("\n")[0])]
    return run_checks(timezone.now())
