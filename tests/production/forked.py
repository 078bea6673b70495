"""A live desk whose processes come from a fork server, and can be killed or held at a step."""

import json
import os
import random
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import count
from types import SimpleNamespace

import pytest

from tests.production.desk import LiveDesk
from tests.production.processes import BIN, PATIENCE, Process, wait_for

SEED, EXTRA = os.environ.get("KILL_SEED", "0"), int(os.environ.get("KILL_EXTRA", 2))


def points(steps, seed, extra=EXTRA):
    """Where to kill: each side of the commit and of each kind of rename, the end, and some seeded steps."""
    edges = {step.partition(" #")[0]: step for step in steps if step.startswith(("before", "after", "ended"))}
    others = [step for step in steps if step not in edges.values()]
    chosen = {*edges.values(), *random.Random(f"{SEED} {seed}").sample(others, min(extra, len(others)))}
    return [step for step in steps if step in chosen]


def soon(check, what):
    """As `wait_for`, for a check that is cheap enough to make often."""
    return wait_for(check, what, longest_pause=0.01)


class ForkServer:
    def __init__(self, folder, environment):
        self.folder, self._cleaner, self._chores = folder, ThreadPoolExecutor(1), []
        self.popen = subprocess.Popen(
            [sys.executable, "-m", "tests.production.fork_server", folder],
            env=environment | {"TEST_SWEEP_SECONDS": "0.1", "TEST_DAYS_AHEAD_FILE": ""},
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def fork(self, **job):
        print(json.dumps(job), file=self.popen.stdin, flush=True)
        return int(self.popen.stdout.readline())

    def later(self, chore, *arguments):
        """Dropping a database waits for the server's checkpoint, which the next point need not."""
        self._chores.append(self._cleaner.submit(chore, *arguments))

    def close(self):
        self.popen.communicate(timeout=PATIENCE)
        self._cleaner.shutdown()
        for chore in self._chores:
            chore.result()


class Child(Process):
    def __init__(self, fork_server, command, log, environment):
        self.log, self._ended, self._status = log, False, None
        self.pid = fork_server.fork(command=list(map(str, command)), environment=environment, log=str(log))
        self._note = fork_server.folder / str(self.pid)

    @property
    def running(self):
        if self._status is None and self._note.exists():
            self._status = int(self._note.read_text())
            self._note.unlink()
        return self._status is None

    def wait(self):
        """Its exit status; for a signal, minus the number."""
        soon(lambda: not self.running, f"{self.log.stem} to end")
        return self._status

    def kill(self):
        if self.running:
            self.send(signal.SIGKILL)
        self._ended = True
        self.wait()


class Wire:
    """Pass `**wire.laid` to the process that it is for. See tripwire.py."""

    def __init__(self, path, act, kill, hold):
        self._path, self._release, self._kill = path, path.with_suffix(".release"), kill
        path.touch()
        plan = {"trace": str(path), "act": act, "kill": kill, "hold": hold, "release": str(self._release)}
        self.laid = {"TRIPWIRE": json.dumps(plan)}

    @property
    def steps(self):
        return self._path.read_text().splitlines()

    def reached(self, step):
        soon(lambda: step in self.steps, f"the step '{step}'")

    def release(self):
        self._release.touch()

    def assert_killed(self, process):
        assert (process.wait(), self.steps[-1]) == (-signal.SIGKILL, self._kill), process.output[-3000:]


class ForkedDesk(LiveDesk):
    """Besides the product's variables, a process takes `SWEEPS`, the only tasks that its beat sends, and
    `NO_WORKER`, which leaves an embedded server to its requests.
    """

    def __init__(self, folder, like, fork_server, server):
        """A copy of the desk `like`, on which nothing may be running."""
        super().__init__(folder, server and server.create(like=like.database_url), like.broker, like.tokens)
        shutil.copytree(like.home, self.home)
        self.fork_server, self.server, self._numbers = fork_server, server, count()
        self.days, self.day, self.acknowledged = like.days, like.day, set(like.acknowledged)
        if self.broker:
            self.broker.empty()

    @contextmanager
    def copy(self):
        """On a failure its folder stays, beside this one's."""
        folder = self.folder.with_name(f"{self.folder.name}-{next(self._numbers)}")
        desk = ForkedDesk(folder, self, self.fork_server, self.server)
        try:
            yield desk
        finally:
            desk.close()
        shutil.rmtree(folder)

    def close(self):
        self.kill_all()
        if self.server:
            self.fork_server.later(self.server.drop, self.database_url)

    def wire(self, act, kill=None, hold=None):
        return Wire(self.folder / f"{next(self._numbers)}.trace", act, kill, hold)

    def _spawn(self, command, log, environment):
        return Child(self.fork_server, command, log, environment)

    def launch(self, *arguments, **variables):
        """A command, without waiting for it."""
        return self.start(arguments[0], [BIN / "pricedesk", *arguments], **variables)

    def worker(self, concurrency=1, **variables):
        return super().worker(concurrency, **variables)

    def run(self, command, status=0, **variables):
        child = self.start("command", command, **variables)
        assert child.wait() == status, child.output[-3000:]
        return SimpleNamespace(stdout=child.output, stderr=child.output)

    @contextmanager
    def staging(self):
        """For setting a scene over the API, with no worker to move it on."""
        self.serve(NO_WORKER="1")
        yield
        self.kill_all()

    def make_ready(self):
        """Trade the day and sign it off, so that the command `publishing` will publish it."""
        with self.staging():
            self.trade()
            self.api("editor").post(f"days/small/{self.day}/run/")
            self.sign()

    @property
    def publishing(self):
        return "publish", "--methodology", "small", "--date", self.day, "--as", "editor"

    def assert_intact(self):
        assert "The record is intact" in self.command("verify").stdout

    def age_drafts(self):
        """As if long enough had passed for their writers to be given up."""
        for draft in self.home.rglob(".writing-*"):
            os.utime(draft, (0, 0))

    def untidy(self):
        """How the folder differs from what the database knows of."""
        named = {path.name for path in self.home.glob("files/*/*")}
        recorded = {digest for (digest,) in self.query("SELECT sha256 FROM ledger_storedfile")}
        left = [*self.home.rglob(".writing-*"), *self.home.glob("pending/*"), *(named ^ recorded)]
        signed = self.query("SELECT note FROM ledger_checkpoint ORDER BY size DESC LIMIT 1")
        kept = [(path.read_text(),) for path in self.home.glob("keys/latest.checkpoint")]
        return left if kept == signed else [*left, "keys/latest.checkpoint"]

    def sweep(self):
        """What beat has a worker do every minute."""
        self.age_drafts()
        self.stage("checkpoint", module="reports.editions.tasks")
        assert self.untidy() == []


@pytest.fixture(scope="session")
def fork_servers():
    started = {}
    yield started
    for fork_server in started.values():
        fork_server.close()


@pytest.fixture
def forked(request, live, fork_servers, tmp_path_factory):
    """As `live`, on "sqlite" or "postgres"."""

    def make(database="sqlite", broker=None):
        like = live(database, broker)
        if (database, broker) not in fork_servers:
            fork_servers[database, broker] = ForkServer(
                tmp_path_factory.mktemp("fork_server"), like.environment
            )
        server = None if database == "sqlite" else request.getfixturevalue(database)
        folder = like.folder.with_name(f"{like.folder.name}-forked")
        desk = ForkedDesk(folder, like, fork_servers[database, broker], server)
        cleanup.callback(desk.close)
        return desk

    with ExitStack() as cleanup:
        yield make
