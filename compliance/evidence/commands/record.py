"""`pricedesk verify`, `checkpoint` and `replay`"""

import argparse
from pathlib import Path

from django.utils import timezone

from assessments.common.commands.arguments import add_range, check_range, read_note
from assessments.common.commands.progress import MANY_PARTS, ProgressBar, add_workers
from assessments.runs.services import replay as replaying
from ledger import verification
from ledger.checkpoints import desk_keyring, sign_checkpoint, verifier_key
from ledger.upkeep import VERIFICATION, note_upkeep


def verify_options(parser: argparse.ArgumentParser) -> None:
    words = "a checkpoint kept elsewhere, which the record must extend"
    parser.add_argument("--checkpoint", type=Path, metavar="FILE", help=words)


def verify(args: argparse.Namespace) -> int:
    result = verification.verify(read_note(args.checkpoint) if args.checkpoint else None)
    note_upkeep(VERIFICATION, now=timezone.now(), ok=result.ok)
    return print_verification(result, extends=bool(args.checkpoint))


def print_verification(result: verification.Verification, *, extends: bool) -> int:
    for fault in result.faults:
        print(fault)
    print(
        f"Checked {result.rows:,} rows, {result.history_rows:,} history rows, "
        f"{result.entries:,} ledger entries ({result.signed_entries:,} signed), "
        f"{result.checkpoints:,} checkpoints and {result.files + result.copies:,} files."
    )
    if result.ok:
        print("The record is intact" + (", and extends the checkpoint given." if extends else "."))
        return 0
    print(f"Faults found: {len(result.faults) + result.faults_not_listed:,}.")
    return 1


def checkpoint_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--key", action="store_true", help="print the verifier key instead")
    parser.add_argument("--keys", action="store_true", help="print every key that the desk has had instead")


def checkpoint(args: argparse.Namespace) -> None:
    if args.keys:
        print(desk_keyring(), end="")
    else:
        print(verifier_key() if args.key else sign_checkpoint(now=timezone.now()).note.rstrip("\n"))


def replay_options(parser: argparse.ArgumentParser) -> None:
    add_range(parser)
    add_workers(parser)


def replay(args: argparse.Namespace) -> int:
    check_range(args.first, args.last)
    result = replaying.replay(
        args.first, args.last, workers=args.workers, progress=ProgressBar("Replaying", MANY_PARTS)
    )
    for fault in result.faults:
        print(fault)
    if not result.days:
        print("Nothing is published for those days, so nothing was checked.")
    else:
        verdict = f"Differences: {len(result.faults):,}." if result.faults else "All agree."
        revised = f" and {result.corrected:,} corrected runs" if result.corrected else ""
        print(f"Recomputed {result.prices:,} prices from {result.days:,} editions{revised}. {verdict}")
    return int(bool(result.faults))
