"""PostgreSQL: the server at POSTGRES_URL, or a private cluster that a test may stop."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

from tests.production.processes import Process, free_port, program


class Postgres:
    def __init__(self, url=None):
        self.url = url or os.environ.get("POSTGRES_URL") or "postgres://127.0.0.1/postgres"

    def answers(self):
        try:
            psycopg.connect(self.url, connect_timeout=10).close()
        except psycopg.OperationalError:
            return False
        return True

    def execute(self, statement):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def url_of(self, name):
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc}/{name}" + (f"?{parts.query}" if parts.query else "")

    def create(self, like=None):
        """The URL of a new database: an empty one, or a copy of the one at `like`."""
        name = f"pricedesk_test_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name}" + (f" TEMPLATE {_name(like)}" if like else ""))
        return self.url_of(name)

    def drop(self, url):
        self.execute(f"DROP DATABASE IF EXISTS {_name(url)} WITH (FORCE)")


def _name(url):
    return urlsplit(url).path.strip("/")


class Cluster(Postgres):
    def __init__(self):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self.programs = Path(program("initdb", *installed)).parent
        self.port, self.process = free_port(), None
        super().__init__(f"postgres://desk@127.0.0.1:{self.port}/postgres")
        # PostgreSQL refuses to run as root, and no other user can enter pytest's folders.
        self.folder = Path(tempfile.mkdtemp(prefix="pricedesk-cluster-"))
        self.options = {"cwd": self.folder}
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
            self.options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
        command = [self.programs / "initdb", "-D", "data", "-U", "desk", "-A", "trust", "-E", "UTF8"]
        subprocess.run(
            [*command, "--no-sync", "--no-locale"], check=True, capture_output=True, **self.options
        )

    def start(self):
        command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        self.process = Process(command, self.folder / "postgres.log", **self.options)
        self.process.wait_for(self.answers, "PostgreSQL to start")

    def stop(self):
        """As in a crash: connections are cut, and the next start recovers from the write-ahead log."""
        if self.process:
            self.process.stop(signal.SIGQUIT)
        self.process = None

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)
