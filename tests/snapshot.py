"""Copies of a desk as it was first set up, which are much quicker than setting one up for each test."""

from copy import copy

from django.apps import apps
from django.contrib.auth.models import Permission, User
from django.contrib.contenttypes.models import ContentType
from django.core.management.color import no_style
from django.db import connection, transaction

from ledger.database import quote


class Snapshot:
    """The rows and files behind a desk. The guards allow inserts, so they stay up."""

    def __init__(self, desk, home):
        self._desk = copy(desk)
        self._files = {
            path.relative_to(home): path.read_bytes() for path in home.rglob("*") if path.is_file()
        }
        self._tables = []
        with connection.cursor() as cursor:
            for model in set(apps.get_models()) - {ContentType, Permission}:
                cursor.execute(f"SELECT * FROM {quote(model._meta.db_table)}")
                if rows := cursor.fetchall():
                    self._tables.append((model, rows))

    def restore(self, home):
        for name, content in self._files.items():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            (home / name).write_bytes(content)
        # Keys are checked at commit, and a browser test has no transaction of its own.
        with transaction.atomic(), connection.cursor() as cursor:
            for model, rows in self._tables:
                marks = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} VALUES ({marks})", rows)
            # The ledger gives sealed rows their ids, so only users draw on a sequence.
            for statement in connection.ops.sequence_reset_sql(no_style(), [User]):
                cursor.execute(statement)
        desk = copy(self._desk)
        desk.users = {user.username: user for user in User.objects.all()}
        return desk
