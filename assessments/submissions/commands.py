"""`pricedesk import`"""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from accounts.rights import Rights
from accounts.services import find_user
from assessments.calc.commands.reading import add_layout_options, describe_columns, layout_from, read_files
from assessments.common.changes import Changes
from assessments.common.commands.acting import acting, add_actor
from assessments.common.commands.progress import ProgressBar
from assessments.core.catalogue import Catalogue
from assessments.intake import limits
from assessments.intake.batch import Batch
from assessments.intake.layout import Layout
from assessments.intake.problems import IntakeError, Problem, printable, shortened
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.signoff.services.amendments import amendment_warnings
from assessments.sources.services.parties import KEEPERS
from assessments.submissions.services.imports import import_batches, preview_together, saved_layout, sender_of
from assessments.submissions.services.senders import read_from, senders_that_fit

_SHOWN = 20


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_actor(parser)
    parser.add_argument("--dry-run", action="store_true", help="show how it is read and what would change")
    words = "who sent it: their saved layout is used, and the options given now are saved for them"
    parser.add_argument("--source", default="", metavar="NAME", help=words)
    words = "ignore the source's saved layout, and save the options given now in its place"
    parser.add_argument("--replace-layout", action="store_true", help=words)
    add_layout_options(parser)


def run(args: argparse.Namespace) -> None:
    actor, layout = find_user(args.actor), layout_from(args)
    sender = sender_of(actor, args.source, layout)
    if saved := Layout() if args.replace_layout else saved_layout(sender):
        print(printable(f"Using the layout saved for {sender}: {saved}"), file=sys.stderr)
    catalogue = desk_catalogue()
    try:
        batches = read_from(sender, lambda each: read_files(args.files, catalogue, layout, each), saved)
    except IntakeError as error:
        hints = [] if sender else _hints(error, args.files, catalogue, layout, actor)
        raise IntakeError([*error.problems, *hints]) from None
    if args.dry_run:
        planned = preview_together(batches, actor=actor, now=timezone.now())
        for batch, changes in zip(batches, planned, strict=True):
            if batch.kind == "submissions":
                changes.warnings += amendment_warnings(Rights(actor), changes.amended)
        _print(batches, planned, dry_run=True)
        print("This was a dry run: nothing was stored.")
        return
    with acting(args) as by:
        replacing = layout if args.replace_layout else None
        done = import_batches(
            batches, sender=sender, replacing=replacing, progress=ProgressBar("Storing"), **by
        )
    _print(batches, done, dry_run=False)


def _hints(
    error: IntakeError, files: Sequence[str], catalogue: Catalogue, layout: Layout, actor: User
) -> list[Problem]:
    """For each file that failed, the sources whose saved layout would read it."""
    failed = {problem.file for problem in error.problems} if Rights(actor).has(*KEEPERS) else set()
    hints = []
    for name in (name for name in files if name in failed):
        try:
            # A pipe cannot be read twice.
            fits = Path(name).is_file() and Path(name).stat().st_size <= limits.MAX_BYTES
            senders = senders_that_fit(Path(name).read_bytes(), catalogue, layout) if fits else []
        except OSError:
            continue
        if senders:
            flags = " or ".join(f"--source {shlex.quote(sender)}" for sender in senders)
            hints.append(Problem(file=name, expected=f"A saved layout would read this file: add {flags}."))
    return hints


def _print(batches: Sequence[Batch], results: Sequence[Changes[Any, Any]], *, dry_run: bool) -> None:
    for batch, changes in zip(batches, results, strict=True):
        if dry_run:
            print(describe_columns(batch))
        print(printable(f"{batch.name}: {batch.kind}: {changes}"))
        for stored, changed in changes.described[:_SHOWN]:
            words = ", ".join(
                f"{name} {_shown(old)} -> {_shown(new)}" for name, (old, new) in changed.items()
            )
            print(printable(f"  {stored}: {words}"))
        if len(changes.amended) > _SHOWN:
            print(f"  and {len(changes.amended) - _SHOWN:,} more amendments")
        for warning in changes.warnings:
            print(printable(f"{batch.name}: {warning}"), file=sys.stderr)


def _shown(value: object) -> str:
    return "empty" if value in (None, "", ()) else shortened(str(value))
