"""`pricedesk import`"""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from accounts.services import find_user
from assessments.intake.batch import Batch
from assessments.intake.problems import printable
from assessments.services.changes import Changes, differences
from assessments.services.imports import import_batches, preview, saved_layout, sender_of
from assessments.services.rulebooks import desk_catalogue
from pricedesk.commands.acting import acting, add_actor
from pricedesk.commands.reading import (
    ProgressBar,
    add_layout_options,
    describe_columns,
    layout_from,
    read_files,
)

_SHOWN = 20


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_actor(parser)
    parser.add_argument("--dry-run", action="store_true", help="show how it is read and what would change")
    words = "who sent it: their saved layout is used, and the options given now are saved for them"
    parser.add_argument("--source", default="", metavar="NAME", help=words)
    add_layout_options(parser)


def run(args: argparse.Namespace) -> None:
    actor, layout = find_user(args.actor), layout_from(args)
    sender = sender_of(actor, args.source, layout)
    if saved := saved_layout(sender):
        print(printable(f"Using the layout saved for {sender}: {saved}"), file=sys.stderr)
    batches = read_files(args.files, desk_catalogue(), layout, saved)
    if args.dry_run:
        _print(batches, [preview(batch, actor=actor, now=timezone.now()) for batch in batches], dry_run=True)
        print("This was a dry run: nothing was stored.")
        return
    with acting(args) as by:
        done = import_batches(batches, sender=sender, progress=ProgressBar(), **by)
    _print(batches, done, dry_run=False)


def _print(batches: Sequence[Batch], results: Sequence[Changes[Any, Any]], *, dry_run: bool) -> None:
    for batch, changes in zip(batches, results, strict=True):
        if dry_run:
            print(describe_columns(batch))
        print(printable(f"{batch.name}: {batch.kind}: {changes}"))
        for stored, row in changes.amended[:_SHOWN]:
            changed = differences(stored.as_fact(), row).items()
            words = ", ".join(f"{name} {_shown(old)} -> {_shown(new)}" for name, (old, new) in changed)
            print(printable(f"  {stored}: {words}"))
        if len(changes.amended) > _SHOWN:
            print(f"  and {len(changes.amended) - _SHOWN:,} more amendments")
        for warning in changes.warnings:
            print(printable(f"{batch.name}: {warning}"), file=sys.stderr)


def _shown(value: object) -> str:
    return "empty" if value in (None, "", ()) else str(value)
