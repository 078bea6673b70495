"""How due work gets to a worker, and how it shares one."""

import threading
from datetime import timedelta
from queue import Queue
from types import SimpleNamespace

import pytest

from accounts.jobs import aside
from accounts.jobs import queues as courier
from assessments.runs.services import sweeps

PATIENCE = 30


@pytest.fixture
def post(monkeypatch):
    """A courier whose broker takes each message only when the test gives it an answer."""
    offered, answers = Queue(), Queue()

    def send(task, broker):
        offered.put(task)
        if error := answers.get(timeout=PATIENCE):
            raise error

    monkeypatch.setattr(courier, "_send", send)
    monkeypatch.setattr(courier, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(courier, "_RETREAT_SECONDS", 0)
    one = courier.Courier()
    one.has_worker = True
    return one, offered, answers


@pytest.mark.parametrize("outcome", [None, ConnectionRefusedError()])
def test_no_one_waits_for_a_broker_and_a_flood_of_messages_goes_as_one_of_each(post, outcome):
    one, offered, answers = post
    one.take("first")
    assert offered.get(timeout=PATIENCE) == "first"
    for task in ("assess", "publish") * 500:
        one.take(task)
    for answer in (outcome, None, None):
        answers.put(answer)
    assert [offered.get(timeout=PATIENCE) for _ in range(2)] == ["assess", "publish"]
    one.finish()
    assert offered.empty()


def test_work_aside_outlives_a_failure_and_goes_round_once_more_however_often_it_is_asked(monkeypatch):
    request = SimpleNamespace(called_directly=False, is_eager=False)
    monkeypatch.setattr(aside, "current_task", SimpleNamespace(name="long", request=request))
    monkeypatch.setattr(aside, "AROUND", [])
    monkeypatch.setattr(aside.sys, "setswitchinterval", lambda _: None)
    rounds, asked = [], threading.Event()

    def work():
        rounds.append(asked.wait(PATIENCE))
        raise OSError("No room")

    for _ in range(5):
        aside.aside(work)
    [thread] = [thread for thread in threading.enumerate() if thread.name == "long"]
    asked.set()
    thread.join(PATIENCE)
    assert rounds == [True, True]


def test_a_day_that_is_flooded_rests_between_runs_for_five_times_a_runs_cost(desk, monkeypatch):
    ticks = iter(range(100))
    monkeypatch.setattr(sweeps, "time", SimpleNamespace(thread_time=lambda: next(ticks)))
    monkeypatch.setattr(sweeps, "_rests", {})
    desk.trade()
    began, day = desk.now, [("small", desk.day)]
    assert sweeps.assess_due(now=began, paced=True) == day
    desk.send("date,series,value\n{day},freight,71")
    assert sweeps.assess_due(now=began + timedelta(seconds=4), paced=True) == []
    assert sweeps.assess_due(now=began + timedelta(seconds=5), paced=True) == day
