"""Lets tests clean up after the ledger. Load it with `-p tests.ledger.plugin`."""

import pytest
from django.core.management.commands import flush

from ledger import disk, keys


@pytest.fixture(scope="session", autouse=True)
def flush_behind_the_guards():
    """Django ends each transactional test with `flush`, which the guards would refuse."""
    plain_flush = flush.Command.handle

    def handle(command, **options):
        from ledger.guards import guards_down

        with guards_down():
            plain_flush(command, **options)
        (disk.home() / keys.KEPT_CHECKPOINT).unlink(missing_ok=True)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", handle)
        yield


@pytest.fixture(autouse=True)
def roll_back_the_kept_checkpoint():
    """The folder keeps the last checkpoint. Left there, it would tell the next test its log was cut short."""
    path = disk.home() / keys.KEPT_CHECKPOINT
    before = path.read_bytes() if path.exists() else None
    yield
    if before is None:
        path.unlink(missing_ok=True)
    elif path.exists():
        path.write_bytes(before)
