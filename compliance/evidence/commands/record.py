"""`pricedesk verify`, `checkpoint`, `replay`, `evidence` and `rotate-key`"""

import argparse
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.utils import timezone

from accounts.rights import system_user
from accounts.services import find_user
from assessments.common.commands.acting import add_actor
from assessments.common.commands.arguments import add_range, check_range, iso_date, read_note
from assessments.common.commands.progress import MANY_PARTS, ProgressBar, add_workers
from assessments.core.errors import InputError
from assessments.core.words import counted
from assessments.runs.services import replay as replaying
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import export_pack
from compliance.evidence.services.signing_keys import rotate_key as rotate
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


def evidence_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--date", type=iso_date, help="one day; or give --from and --to")
    add_range(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.zip")
    parser.add_argument("--methodology", default="", metavar="M", help="by default, every one")
    parser.add_argument("--purpose", default="", metavar="TEXT", help="who or what it is for")
    words = "a compliance officer or auditor; by default, the system"
    parser.add_argument("--as", dest="actor", metavar="USER", help=words)


def evidence(args: argparse.Namespace) -> None:
    first, last = args.date or args.first, args.last or args.date
    if not (first and last) or (args.date and args.first):
        raise InputError("Give --date, or both --from and --to.")
    check_range(first, last)
    if args.out.is_dir() or not args.out.parent.is_dir():
        raise InputError(f"--out {args.out} must name a file, in a folder that exists.")
    actor = find_user(args.actor) if args.actor else system_user()
    # Only its owner can read it, and a failed export leaves any earlier file as it was.
    with NamedTemporaryFile(dir=args.out.parent, prefix=".evidence-", delete=False) as out:
        try:
            pack = export_pack(
                out.file,
                first,
                last,
                methodology=args.methodology,
                purpose=args.purpose,
                channel=EvidencePack.Channel.COMMAND,
                actor=actor,
                now=timezone.now(),
            )
            out.close()
            Path(out.name).replace(args.out)
        finally:
            Path(out.name).unlink(missing_ok=True)
    print(
        f"Recorded as {pack}: {counted(pack.editions, 'edition')}, {counted(pack.prices, 'price')} and "
        f"{pack.entries:,} ledger entries. It names sources, so keep it confidential.",
        file=sys.stderr,
    )
    print(args.out)


def rotate_key_options(parser: argparse.ArgumentParser) -> None:
    add_actor(parser)
    parser.add_argument("--reason", default="A routine change of key", metavar="TEXT")
    words = "the old key is lost, so it cannot sign a handover to the new one"
    parser.add_argument("--lost", action="store_true", help=words)


def rotate_key(args: argparse.Namespace) -> None:
    key = rotate(reason=args.reason, lost=args.lost, actor=find_user(args.actor), now=timezone.now())
    print(
        "The old key is retired, and its secret is deleted from keys/. Back up that folder now, and send "
        "your auditor the list that `pricedesk checkpoint --keys` prints. The new verifier key:",
        file=sys.stderr,
    )
    print(key.verifier_key)
