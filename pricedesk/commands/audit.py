"""`pricedesk audit`"""

import argparse
import json
import sys
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from django.utils import timezone

from accounts.rights import system_user
from accounts.services import find_user
from compliance.models import Audit
from ledger.checkpoints import sign_checkpoint
from ledger.errors import RecordError
from pricedesk.commands.arguments import add_range, check_range
from pricedesk.commands.output import print_table
from reports.controls.registry import CAVEAT, REFERENCES
from reports.services.audit_report import audit_pdf
from reports.services.audits import audit_now, controls_of


def options(parser: argparse.ArgumentParser) -> None:
    add_range(parser)
    parser.add_argument("--format", choices=("table", "json", "pdf"), default="table")
    parser.add_argument("--out", type=Path, metavar="FILE", help="for a PDF, by default audit-N.pdf")
    parser.add_argument("--as", dest="actor", metavar="USER", help="who asks for it; by default, the system")


def run(args: argparse.Namespace) -> int:
    check_range(args.first, args.last)
    actor = find_user(args.actor) if args.actor else system_user()
    audit = audit_now(args.first, args.last, actor=actor, clock=timezone.now)
    # A damaged log cannot be signed, and the audit that says so must still be printed.
    with suppress(RecordError):
        sign_checkpoint(now=timezone.now())
    if args.format == "pdf":
        out = args.out or Path(f"audit-{audit.pk}.pdf")
        out.write_bytes(audit_pdf(audit))
        print(out)
    else:
        with ExitStack() as stack:
            if args.out:
                stack.enter_context(
                    redirect_stdout(stack.enter_context(args.out.open("w", encoding="utf-8")))
                )
            if args.format == "json":
                print(json.dumps({"controls": controls_of(audit)}))
            else:
                _print(audit, controls_of(audit))
    words = "{passed} pass, {failed} fail, {empty} with no data.".format(**audit.tally)
    print(f"Recorded as audit {audit.pk}: {words}", file=sys.stderr)
    return int(bool(audit.tally["failed"]))


def _print(audit: Audit, controls: list[dict[str, Any]]) -> None:
    print(f"Audit {audit.pk}, {audit.first} to {audit.last}\n")
    print_table(
        ("Control", "Status", "Checked", "Findings", "Reference"),
        (
            (c["id"], c["status"], f"{c['checked']:,}", len(c["findings"]) or "", c["reference"])
            for c in controls
        ),
        right=("Checked", "Findings"),
    )
    if findings := [(c["id"], each["record"], each["text"]) for c in controls for each in c["findings"]]:
        print()
        print_table(("Control", "Record", "Finding"), findings)
    print(f"\n{REFERENCES}\n{CAVEAT}")
