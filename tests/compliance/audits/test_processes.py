"""Replay and audits in several processes of one machine."""

import json
import os
import signal
import sqlite3
import time
from contextlib import closing

import pytest

from accounts.jobs import parallel as spreading
from accounts.jobs.parallel import WorkerDied, parallel_map
from assessments.runs.services.replay import replay
from compliance.audits.controls.running import run_controls
from tests.compliance.audits.support import LAST, run_badly
from tests.conftest import run_command
from tests.desk import DAY

pytestmark = pytest.mark.slow


def process_of(part):
    if part == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    if part == "raises":
        raise KeyError(part)
    time.sleep(3600 if part == "endless" else 0.05)
    return os.getpid()


@pytest.mark.skipif(spreading._START != "fork", reason="Only a fork knows the tests' database.")
@pytest.mark.django_db(transaction=True)
def test_three_processes_find_what_one_finds(desk):
    run_badly(desk)
    seen = []
    alone = replay()
    assert len(alone.faults) == 2
    assert replay(workers=3, progress=lambda *step: seen.append(step)) == alone
    assert seen == [(1, 3), (2, 3), (3, 3)]
    assert run_controls(DAY, LAST, desk.now, workers=3) == run_controls(DAY, LAST, desk.now)


def test_processes_are_started_when_asked_for_or_when_there_is_work_enough(monkeypatch):
    monkeypatch.setattr(spreading, "cores", lambda: 2)
    assert set(parallel_map(process_of, range(7), None)) == {os.getpid()}
    assert os.getpid() not in parallel_map(process_of, range(8), None) + parallel_map(process_of, range(2), 2)


def test_where_there_is_no_fork_a_process_starts_afresh(monkeypatch):
    monkeypatch.setattr(spreading, "_START", "spawn")
    assert parallel_map(abs, [-1, -2, -3], 2) == [1, 2, 3]


@pytest.mark.parametrize(("part", "error"), [("dies", WorkerDied), ("raises", KeyError)])
def test_a_part_that_fails_is_an_error_and_ends_the_others(part, error):
    with pytest.raises(error):
        parallel_map(process_of, ["endless", part, "endless", "endless"], 2)


def test_the_commands_say_the_same_with_two_workers(demo_home):
    with closing(sqlite3.connect(demo_home / "desk.sqlite3")) as database:
        first = "reports_edition e JOIN assessments_run r ON r.id = e.run_id"
        lost = f"SELECT sha256 FROM {first} JOIN ledger_storedfile f ON f.id = r.inputs_id"
        (digest,) = database.execute(lost).fetchone()
    (demo_home / "files" / digest[:2] / digest).unlink()
    one, two = (run_command(demo_home, "replay", "--workers", count, status=1).stdout for count in (1, 2))
    assert one == two
    assert "is missing" in two
    done = run_command(demo_home, "audit", "--workers", 2, "--format", "json", status=1)
    failed = {each["id"] for each in json.loads(done.stdout)["controls"] if each["findings"]}
    assert failed >= {"replay", "record-intact", "retention"}
    assert "from 1 to 64" in run_command(demo_home, "replay", "--workers", 0, status=2).stderr
