"""Checking the whole record: rows against history, history against the ledger, the ledger against its
checkpoints, and the files and guards.

Values are read raw and a chunk at a time, so neither nonsense in a row nor the size of the log stops it.
"""

from django.db import transaction

from ledger import keys
from ledger.database import lock_ledger, snapshot
from ledger.guards import guard_faults
from ledger.models import Checkpoint, Entry, FileCopy, SigningKey, StoredFile, recorded_models
from ledger.tables import tables_of
from ledger.verification.entries import check_entries
from ledger.verification.files import check_copies, check_stored_files, suspect_copies
from ledger.verification.reading import reading
from ledger.verification.results import Fault, Verification
from ledger.verification.rows import check_rows
from ledger.verification.signatures import Claims

__all__ = ["Fault", "Verification", "verify"]


def verify(checkpoint: str | None = None) -> Verification:
    """Check everything, as it stood at one moment, and write nothing.

    `checkpoint` is a signed note that was kept elsewhere; the ledger must extend it. One that is
    malformed, or signed by another key, is a fault like any other.
    """
    result = Verification()
    claims, copies = Claims(result), []
    # Read before the snapshot, so that it cannot be newer than the log it is compared with.
    kept = keys.kept_checkpoint()
    with snapshot():
        with reading(result, SigningKey):
            claims.read_keys()
        with reading(result, Checkpoint):
            claims.read_checkpoints()
        if kept is not None:
            claims.add_kept(kept)
        if checkpoint is not None:
            claims.add_note("the checkpoint given", checkpoint)
        for model in recorded_models():
            with reading(result, model):
                check_rows(result, tables_of(model))
        with reading(result, Entry):
            claims.compare(check_entries(result, claims.sizes()))
        with reading(result, StoredFile):
            check_stored_files(result)
        with reading(result, FileCopy):
            copies = suspect_copies(result)
        for table, problem in guard_faults():
            result.add(table, None, problem)
    if copies:
        # Files are outside the snapshot, and a writer may just have replaced these.
        with transaction.atomic():
            lock_ledger()
            check_copies(result, copies)
    return result
