"""A desk in a folder of its own, and the processes that run it."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta

import psycopg
from celery import current_app

from tests.conftest import ROOT, environment
from tests.production.client import Client
from tests.production.processes import BIN, PATIENCE, Servers, wait_for


def deal(ref, day, price=400, market="cargo", source="Alder", buyer="Alder", seller="Birch", at="08:00"):
    parties = {"source": source, "buyer": buyer, "seller": seller}
    row = {"ref": ref, "time": f"{day}T{at}:00Z", "market": market, "kind": "deal", "price": str(price)}
    return row | parties | {"volume": "20000"}


class LiveDesk(Servers):
    """Its methodology is everyday.toml. `days` are the last three, which are closed and can be published."""

    def __init__(self, folder, database_url=None, broker=None, tokens=None):
        self.home, self.acknowledged = folder / "desk", set()
        self.database_url, self.broker, self.tokens = database_url, broker, tokens
        self.days = [datetime.now(UTC).date() - timedelta(back) for back in (3, 2, 1)]
        self.day = self.days[-1]
        variables = environment(self.home) | {
            "DJANGO_SETTINGS_MODULE": "tests.production.settings",
            "PYTHONPATH": str(ROOT),
            "DATABASE_URL": database_url or "",
            "CELERY_BROKER_URL": broker.url if broker else "",
            "EMAIL_URL": "",
            "TEST_DAYS_AHEAD_FILE": str(folder / "days-ahead"),
        }
        # Nothing may depend on the working directory, or write to it.
        super().__init__(folder, variables, cwd=folder / "elsewhere")
        self.cwd.mkdir(parents=True)
        (folder / "days-ahead").write_text("0")

    def skip_to(self, day):
        """Put the date forward in every process."""
        (self.folder / "draft").write_text(str((day - datetime.now(UTC).date()).days))
        (self.folder / "draft").replace(self.folder / "days-ahead")

    def start_all(self):
        """The web process, and a worker and beat if there is a broker."""
        if self.broker:
            self.worker()
            self.beat()
        self.serve()
        return self

    def run(self, command, status=0, **variables):
        options = {"env": self.environment | variables, "cwd": self.cwd, "timeout": PATIENCE}
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
        assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
        return done

    def command(self, *arguments, status=0, **variables):
        return self.run([BIN / "pricedesk", *arguments], status, **variables)

    def stage(self, function, *arguments, module="tests.production.staging"):
        """Call a function with Django set up on this desk, and return what it printed."""
        code = f"import django; django.setup(); import {module} as m; m.{function}(*{arguments!r})"
        return self.run([sys.executable, "-c", code]).stdout

    def send(self, *tasks, **options):
        """Put a message for each on the broker."""
        with self.broker.connect() as connection:
            for task in tasks:
                current_app.send_task(task, connection=connection, ignore_result=True, **options)

    # Looking at it

    def api(self, user=None, web=None):
        """As a user of tests/desk.py, or as the public."""
        return Client(self, user and self.tokens[user], web)

    def query(self, statement):
        url, file = self.database_url, self.home / "desk.sqlite3"
        with closing(psycopg.connect(url) if url else sqlite3.connect(file, timeout=PATIENCE)) as database:
            return database.execute(statement).fetchall()

    def count(self, rows):
        return self.query(f"SELECT count(*) FROM {rows}")[0][0]

    def mail(self):
        """Each message that was sent."""
        texts = (path.read_text() for path in sorted((self.home / "mail").glob("*")))
        return [message for text in texts for message in text.split("-" * 79) if message.strip()]

    # A day's work, over the API

    def trade(self, day=None):
        """Leaves nothing open. Cargo is 402, japan 440, freight 70 and the netback 370."""
        day, reporter = day or self.day, self.api("reporter")
        rows = [
            deal(f"C1-{day}", day),
            deal(f"C2-{day}", day, 402, "cargo", "Cedar", "Cedar", "Damson", at="08:30"),
            deal(f"J1-{day}", day, 440, "japan", "Elm", "Elm", "Fir"),
        ]
        reporter.post("submissions/bulk/", {"rows": rows})
        freight = {"date": str(day), "series": "freight", "value": "70"}
        reporter.post("values/", {"provider": "A broker", "rows": [freight]})

    def assessed(self, day=None):
        """The day, once a worker has run it on all of its data."""

        def current():
            response = self.api("editor").request("GET", f"days/small/{day or self.day}/")
            return response.ok and not response.json()["run_due"] and response.json()

        return wait_for(current, "the day to be assessed")

    def sign(self, day=None, regions=("asia", "europe")):
        supervisor = self.api("supervisor")
        for region in regions:
            path = f"days/small/{day or self.day}/regions/{region}/"
            supervisor.post(path + "sign-off/", {"seal": supervisor.get(path)["seal"]})

    def published(self, day=None):
        """The day's edition, once there is one."""
        path, reader = f"editions/small/{day or self.day}/", self.api("subscriber")
        wait_for(lambda: reader.request("GET", path).ok, "the day to be published")
        return reader.get(path)

    def assert_sound(self, published=None):
        """How every test ends. `published` is the days that must have an edition, and no other may."""
        assert "The record is intact" in self.command("verify").stdout
        editions = [str(day) for (day,) in self.query("SELECT day FROM reports_edition ORDER BY day")]
        replayed = self.command("replay").stdout
        assert ("All agree" if editions else "Nothing is published") in replayed
        stored = [ref for (ref,) in self.query("SELECT ref FROM assessments_submission")]
        assert not self.acknowledged - set(stored), "Acknowledged submissions were lost."
        assert len(stored) == len(set(stored)), "A submission was stored twice."
        assert editions == sorted(set(editions if published is None else map(str, published)))
        assert self.count("ledger_storedfile WHERE kind = 'report'") == len(editions)
        assert sorted(path.stem[-10:] for path in self.home.glob("small-daily-*.pdf")) == editions
        first = self.query("SELECT DISTINCT day, run_id FROM assessments_price WHERE revision = 1")
        assert sorted(str(day) for day, _ in first) == editions, "A day's prices came from two runs, or none."
        notices = self.query("SELECT kind, methodology, title, summary FROM compliance_notice")
        assert len(notices) == len(set(notices)), "A notice was issued twice."
