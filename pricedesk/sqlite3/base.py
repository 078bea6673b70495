"""SQLite keeps no queue for its write lock: a writer sleeps and tries again, and the longer it has waited,
the less often it tries. So under load some requests starve. Here a process's threads take turns instead.
"""

import os
import threading
from typing import Any

from django.db import OperationalError
from django.db.backends.sqlite3 import base, features

from pricedesk.sqlite3 import queries

queries.install()

_turns: dict[str, threading.Lock] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_turns.clear)


class DatabaseFeatures(features.DatabaseFeatures):
    # Earlier ones take only 999 parameters in a statement.
    minimum_database_version = (3, 32)


class DatabaseWrapper(base.DatabaseWrapper):
    features_class = DatabaseFeatures
    transaction_mode: str | None
    _turn: Any = None

    def get_new_connection(self, conn_params: Any) -> Any:
        opened = super().get_new_connection(conn_params)
        opened.create_function("fold", 1, queries.fold, deterministic=True)
        return opened

    def _start_transaction_under_autocommit(self) -> None:
        if self.transaction_mode == "IMMEDIATE":
            turn = _turns.setdefault(str(self.settings_dict["NAME"]), threading.Lock())
            if not turn.acquire(timeout=self.settings_dict["OPTIONS"].get("timeout", 5)):
                raise OperationalError("database is locked")
            self._turn = turn
        try:
            super()._start_transaction_under_autocommit()  # type: ignore[misc]
        except BaseException:
            self._give_way()
            raise

    def _commit(self) -> None:
        # A commit that fails is followed by a rollback.
        super()._commit()  # type: ignore[misc]
        self._give_way()

    def _rollback(self) -> None:
        try:
            super()._rollback()  # type: ignore[misc]
        finally:
            self._give_way()

    def _close(self) -> None:
        try:
            super()._close()  # type: ignore[misc]
        finally:
            self._give_way()

    def _give_way(self) -> None:
        turn, self._turn = self._turn, None
        if turn:
            turn.release()
