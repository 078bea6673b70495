"""Finishing, or taking back, what a crash or a full disk left half done in the desk's folder."""

import logging
from datetime import datetime, timedelta

from django.db import transaction

from ledger import pending
from ledger.checkpoints import settle_key
from ledger.database import lock_ledger
from ledger.disk import remove_drafts
from ledger.errors import RecordError
from ledger.files import settle_copy, settle_file

logger = logging.getLogger(__name__)

# No write takes this long, so an older draft has lost its writer.
DRAFTS_KEPT = timedelta(minutes=10)

_SETTLE = {pending.FILE: settle_file, pending.COPY: settle_copy, pending.KEY: settle_key}


def mend_folder(*, now: datetime) -> None:
    """Safe while the desk works. A file that was altered or removed by hand is left for `verify` to name."""
    if transaction.get_connection().in_atomic_block:
        # Its own rows are not yet committed, and would pass for ones that are.
        pending.after_commit(lambda: mend_folder(now=now))
        return
    remove_drafts(before=now - DRAFTS_KEPT)
    if pending.slips():
        with transaction.atomic():
            lock_ledger()
            for kind, name in pending.slips():
                try:
                    _SETTLE[kind](name)
                except (RecordError, OSError) as error:
                    logger.warning("pending/%s-%s could not be cleared: %s", kind, name, error)
