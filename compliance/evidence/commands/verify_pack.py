"""`pricedesk verify-pack`"""

import argparse
import re
from pathlib import Path

from assessments.common.commands.arguments import read_note, read_short_text
from assessments.core.errors import InputError
from compliance.evidence.packs.checking import check_pack
from compliance.evidence.packs.proofs import check_proof
from ledger.errors import NoteError
from ledger.keyring import Keyring

_MOST_FAULTS = 200


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a pack, a receipt or a consistency proof")
    words = "the agency's verifier key, or a file that lists its keys; by default, the pack's own"
    parser.add_argument("--key", metavar="KEY", help=words)
    words = "a checkpoint kept elsewhere, such as a report's, with which it must agree"
    parser.add_argument("--checkpoint", type=Path, metavar="FILE", help=words)


def run(args: argparse.Namespace) -> int:
    supplied = None if args.key is None else _keys(args.key)
    kept = read_note(args.checkpoint) if args.checkpoint else None
    with args.file.open("rb") as file:
        is_json = file.read(100).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    verdict = (check_proof if is_json else check_pack)(args.file, supplied)
    if kept:
        try:
            verdict.compare(kept)
        except NoteError as error:
            raise InputError(f"{args.checkpoint}: {error}") from None
    faults = list(dict.fromkeys(verdict.faults))
    for line in (*faults[:_MOST_FAULTS], *verdict.checked):
        # The file may be anyone's, and must not drive the terminal.
        print("".join(letter if letter.isprintable() else "?" for letter in line[:1000]))
    print(verdict.about_the_key)
    print(f"Faults found: {len(faults):,}." if faults else f"The {verdict.kind} is intact.")
    return int(bool(faults))


def _keys(given: str) -> Keyring:
    is_key = re.match(r"\s*[^\s+]+\+[0-9a-f]{8}\+", given)
    try:
        return Keyring.parse(given if is_key or not given else read_short_text(Path(given)))
    except NoteError as error:
        raise InputError(f"--key: {error}") from None
    except OSError:
        raise InputError(
            "--key is neither a verifier key, <origin>+<key id>+<key>, nor a file that can be read."
        ) from None
