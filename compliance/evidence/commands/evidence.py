"""`pricedesk evidence` and `rotate-key`"""

import argparse
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.utils import timezone

from accounts.rights import system_user
from accounts.services import find_user
from assessments.common.commands.acting import add_actor
from assessments.common.commands.arguments import add_range, check_range, iso_date
from assessments.core.errors import InputError
from assessments.core.words import counted
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import export_pack
from compliance.evidence.services.signing_keys import rotate_key as rotate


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
