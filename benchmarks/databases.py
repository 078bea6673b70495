"""Where a desk's tables are: in its folder, or in a database that is named after its folder."""

import sqlite3
from hashlib import sha256
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.figures import CheckFailed
from tests.production.databases import Postgres


class SQLite:
    name, title = "sqlite", "SQLite"

    def version(self) -> str:
        return f"SQLite {sqlite3.sqlite_version}"

    def settings(self, home: Path) -> dict[str, str]:
        return {}

    def exists(self, home: Path) -> bool:
        return (home / "desk.sqlite3").exists()

    def create(self, home: Path, like: Path | None = None) -> None:
        """The file comes and goes with its folder."""

    def drop(self, home: Path) -> None:
        """As for `create`."""


class PostgreSQL:
    name, title = "postgresql", "PostgreSQL"

    def __init__(self) -> None:
        self._server = Postgres()

    def version(self) -> str:
        return f"PostgreSQL {self._ask('SHOW server_version')[0][0].split()[0]}"

    def settings(self, home: Path) -> dict[str, str]:
        return {"DATABASE_URL": self._server.url_of(_name(home))}

    def exists(self, home: Path) -> bool:
        return bool(self._ask(f"SELECT 1 FROM pg_database WHERE datname = '{_name(home)}'"))

    def create(self, home: Path, like: Path | None = None) -> None:
        self.drop(home)
        # From version 15 the default is to copy through the write-ahead log, which is slow for gigabytes.
        by_file = " STRATEGY FILE_COPY" * (int(self._ask("SHOW server_version_num")[0][0]) >= 150_000)
        self._ask(f"CREATE DATABASE {_name(home)}" + (f" TEMPLATE {_name(like)}{by_file}" if like else ""))

    def drop(self, home: Path) -> None:
        self._ask(f"DROP DATABASE IF EXISTS {_name(home)} WITH (FORCE)")

    def _ask(self, sql: str) -> list[Any]:
        try:
            return self._server.execute(sql)
        except psycopg.Error as error:
            cause = str(error).strip().splitlines()[0]
            raise CheckFailed(f"POSTGRES_URL could not be used ({cause}). Try --database sqlite.") from None


def _name(home: Path) -> str:
    return f"pricedesk_bench_{sha256(bytes(home)).hexdigest()[:12]}"


Database = SQLite | PostgreSQL
DATABASES: dict[str, type[Database]] = {kind.name: kind for kind in (SQLite, PostgreSQL)}
