"""`pricedesk audit`"""

import argparse
import json
import sys
import time
from contextlib import ExitStack, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.utils import timezone

from accounts.rights import system_user
from accounts.services import find_user
from assessments.common.commands.arguments import add_range, check_range
from assessments.common.commands.output import print_table
from assessments.common.commands.progress import MANY_PARTS, ProgressBar, add_workers
from assessments.core.errors import InputError
from compliance.audits.controls.registry import CAVEAT, REFERENCES, chosen
from compliance.audits.models import Audit
from compliance.audits.services.parts import progress_of
from compliance.audits.services.report import audit_pdf
from compliance.audits.services.requests import audit_now, controls_of, request_audit
from ledger.checkpoints import sign_checkpoint
from ledger.errors import RecordError

_POLL_SECONDS = 0.2


def options(parser: argparse.ArgumentParser) -> None:
    add_range(parser)
    parser.add_argument("--format", choices=("table", "json", "pdf"), default="table")
    parser.add_argument("--out", type=Path, metavar="FILE", help="for a PDF, by default audit-N.pdf")
    parser.add_argument("--as", dest="actor", metavar="USER", help="who asks for it; by default, the system")
    for name, words in (("--only", "run just these controls"), ("--skip", "leave these controls out")):
        parser.add_argument(name, nargs="+", action="extend", default=[], metavar="ID", help=words)
    add_workers(parser)
    parser.add_argument("--queue", action="store_true", help="have the Celery workers run it, and wait")


def run(args: argparse.Namespace) -> int:
    check_range(args.first, args.last)
    actor = find_user(args.actor) if args.actor else system_user()
    if args.queue:
        audit = _on_the_workers(args, actor)
    else:
        progress = ProgressBar("Auditing", MANY_PARTS)
        audit = audit_now(
            args.first,
            args.last,
            _controls(args),
            actor=actor,
            clock=timezone.now,
            workers=args.workers,
            progress=progress,
        )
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


def _controls(args: argparse.Namespace) -> list[str]:
    chosen(args.skip)  # refuses an unknown id
    if not (ids := [control.id for control in chosen(args.only) if control.id not in args.skip]):
        raise InputError("--skip leaves no control to run.")
    return ids


def _on_the_workers(args: argparse.Namespace, actor: User) -> Audit:
    if args.workers:
        raise InputError("--workers starts processes on this machine, so it cannot go with --queue.")
    if settings.EMBEDDED_WORKER:
        raise InputError("--queue needs Celery workers, and CELERY_BROKER_URL is not set.")
    audit = request_audit(args.first, args.last, _controls(args), actor=actor, now=timezone.now())
    print(f"Audit {audit.pk} is with the workers. It goes on if you stop waiting.", file=sys.stderr)
    progress, total = ProgressBar("Auditing", MANY_PARTS), 0
    while not audit.finished_at:
        time.sleep(_POLL_SECONDS)
        parts = progress_of(audit)
        if parts["done"] < parts["total"]:
            progress(parts["done"], total := parts["total"])
        audit.refresh_from_db()
    progress(total, total)
    return audit


def _print(audit: Audit, controls: list[dict[str, Any]]) -> None:
    print(f"Audit {audit.pk}, {audit.first} to {audit.last}{' (some controls only)' * bool(audit.only)}\n")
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
