"""`pricedesk backup` and `restore`"""

import argparse
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import connection
from django.utils import timezone

from assessments.common.commands.arguments import read_note
from compliance.evidence.commands import record
from ledger import disk
from ledger.upkeep import BACKUP, VERIFICATION, note_upkeep
from pricedesk.operations.backups import target
from pricedesk.operations.backups.archive import BackupError
from pricedesk.operations.backups.restoring import restore_backup
from pricedesk.operations.backups.taking import Contents, take_backup


def backup_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="such as desk.tar.gz, or - for standard output")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.add_argument("--no-signing-key", action="store_true", help="leave out the ledger's secret key")


def backup(args: argparse.Namespace) -> int:
    # Not `require_desk`: a desk that is damaged, or has yet to be migrated, is in most need of a backup.
    if not target.database_holds_data():
        raise BackupError(f"There is no desk in {settings.PRICEDESK_HOME} to back up.")
    piped, now = args.file == "-", timezone.now()
    if piped and sys.stdout.isatty():
        raise BackupError("A backup is not for the terminal. Name a file, or pipe it to another command.")
    if not piped:
        _check_place(Path(args.file), args.force)
    whole = False
    try:
        with (
            _tidy_when_stopped(),
            nullcontext(sys.stdout.buffer) if piped else _new_file(Path(args.file), args.force) as out,
        ):
            contents = take_backup(out, now=now, signing_key=not args.no_signing_key, progress=_Progress())
            out.flush()
        whole = not contents.warnings
    except OSError as error:
        # A broken pipe too, which for any other command is no failure.
        raise BackupError(f"No backup was made. {error.filename or args.file}: {error.strerror}.") from None
    finally:
        note_upkeep(BACKUP, now=now, ok=whole)
    if piped:
        _say(f"Backed up {_counted(contents)}.")
    else:
        print(f"Backed up {_counted(contents)} to {args.file}.")
    secrets = "" if args.no_signing_key else "the signing key, "
    _say(f"It holds {secrets}second factors and sources' data, unencrypted. Keep it as safe as the desk.")
    for warning in contents.warnings:
        _say(warning)
    return int(not whole)


def restore_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a backup, or - for standard input")
    record.verify_options(parser)


def restore(args: argparse.Namespace) -> int:
    note = read_note(args.checkpoint) if args.checkpoint else None
    with (
        _tidy_when_stopped(),
        nullcontext(sys.stdin.buffer) if args.file == "-" else Path(args.file).open("rb") as source,
    ):
        contents, result = restore_backup(source, checkpoint=note, progress=_Progress(), stage=_say)
    for warning in contents.warnings:
        _say(warning)
    note_upkeep(VERIFICATION, now=timezone.now(), ok=result.ok)
    print(f"Restored {_counted(contents)} to {settings.PRICEDESK_HOME}, on {connection.display_name}.")
    return record.print_verification(result, extends=bool(note))


@contextmanager
def _new_file(path: Path, force: bool) -> Iterator[IO[bytes]]:
    """It gets its name only when it is whole and on disk. Only its owner can read it."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name[:100]}.", suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _check_place(path, force)
        disk.move(Path(name), path)
    finally:
        Path(name).unlink(missing_ok=True)


def _check_place(path: Path, force: bool) -> None:
    home, place = settings.PRICEDESK_HOME, path.resolve()
    database = str(Path(connection.settings_dict["NAME"]).resolve())
    if {home / "keys", home / "files"} & set(place.parents) or (
        connection.vendor == "sqlite" and str(place) in (database, f"{database}-wal", f"{database}-shm")
    ):
        raise BackupError(f"{path} is part of the desk. Put the backup somewhere else.")
    if not path.parent.is_dir():
        raise BackupError(f"There is no folder {path.parent}.")
    if path.exists() and not path.is_file():
        raise BackupError(f"{path} is not a file. Name one, or - for standard output.")
    if os.path.lexists(path) and not force:
        raise BackupError(f"{path} exists. Name another file, or replace it with --force.")


@contextmanager
def _tidy_when_stopped() -> Iterator[None]:
    """A service manager stops a command with SIGTERM, which would leave its drafts behind."""
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


class _Progress:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown = time.monotonic()

    def __call__(self, contents: Contents) -> None:
        if time.monotonic() - self._shown > (0.2 if self._live else 10):
            self._shown = time.monotonic()
            words = f"{contents.rows:,} rows and {contents.files:,} files so far"
            print(words, end="\r" if self._live else "\n", file=sys.stderr, flush=True)


def _counted(contents: Contents) -> str:
    return f"{contents.rows:,} rows ({contents.entries:,} ledger entries) and {contents.files:,} files"


def _say(words: str) -> None:
    # On a terminal it takes the place of the count.
    print(f"\x1b[K{words}" if sys.stderr.isatty() else words, file=sys.stderr, flush=True)
