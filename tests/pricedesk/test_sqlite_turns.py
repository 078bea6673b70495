import threading
from contextlib import closing

import pytest
from django.db import OperationalError, connection

from pricedesk.sqlite3.base import DatabaseWrapper


@pytest.fixture
def writer(tmp_path, django_db_blocker):
    """Gives a connection that has begun a transaction on a file of the test's own."""

    def begun(timeout):
        options = {"transaction_mode": "IMMEDIATE", "timeout": timeout}
        database = DatabaseWrapper(connection.settings_dict | {"NAME": tmp_path / "db", "OPTIONS": options})
        try:
            database.set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)
        except OperationalError:
            database.close()
            raise
        return database

    with django_db_blocker.unblock():
        yield begun


@pytest.mark.parametrize("ending", ["commit", "rollback", "close"])
def test_a_writer_waits_its_turn_however_the_one_before_ends(writer, ending):
    served = threading.Event()

    def wait():
        with closing(writer(60)):
            served.set()

    with closing(writer(1)) as first:
        with pytest.raises(OperationalError, match="locked"):
            writer(0.01)
        threading.Thread(target=wait).start()
        assert not served.wait(0.05)
        getattr(first, ending)()
        assert served.wait(60)
