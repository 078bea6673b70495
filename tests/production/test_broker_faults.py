"""A broker that stops, hangs or forgets."""

import os
import signal

import pytest
import redis

from tests.production.forked import points
from tests.production.processes import wait_for
from tests.production.redis_steps import start_worker
from tests.production.workflows import bid, publish_a_day

on_each_broker = pytest.mark.parametrize("broker", ["redis", "rabbitmq"])


@on_each_broker
def test_the_desk_takes_data_while_the_broker_is_down_and_catches_up_when_it_is_back(live, broker):
    desk = live("postgres", broker).start_all()
    first, second, third = desk.days
    publish_a_day(desk, first)

    worker, beat, _ = desk.processes
    desk.broker.stop()
    wait_for(lambda: "Cannot connect" in worker.output, "the worker to miss the broker")
    desk.trade(second)
    desk.api("editor").post(f"days/small/{second}/run/")
    desk.sign(second)
    wait_for(lambda: "Could not send" in desk.web.output, "the web process to miss the broker")
    desk.api("subscriber").get(f"editions/small/{second}/", 404)

    desk.broker.start()
    desk.published(second)
    beat.kill()  # so that the rest needs the web process to have found the broker again
    publish_a_day(desk, third)
    desk.assert_sound(published=desk.days)


@on_each_broker
def test_sweeps_make_up_for_a_broker_that_is_emptied_or_hangs(live, broker):
    desk = live("postgres", broker)
    first, second, third = desk.days
    desk.serve()
    desk.trade(first)
    desk.api("editor").post(f"days/small/{first}/run/")
    desk.sign(first)
    wait_for(desk.broker.waiting, "the web process's messages")
    desk.web.stop()
    desk.broker.empty()
    desk.start_all().published(first)

    desk.broker.empty()  # now under a worker, whose queue goes too
    publish_a_day(desk, second)

    desk.broker.process.send(signal.SIGSTOP)
    try:
        for number in range(20):  # more than the web process has threads
            desk.api("reporter").post("submissions/", bid(f"H{number}", third), 201)
    finally:
        desk.broker.process.send(signal.SIGCONT)
    publish_a_day(desk, third)
    desk.assert_sound(published=desk.days)


def send_task(desk, request_id):
    """A task that a request asked for always gets a line in the worker's log, with that id."""
    desk.send("accounts.tidy", headers={"pricedesk_request_id": request_id})


def wait_for_task(worker, request_id):
    worker.wait_for(lambda: f"[{request_id}]: accounts.tidy: success" in worker.output, request_id)


def test_at_whatever_step_redis_stops_the_worker_says_so_and_works_again_when_it_is_back(forked):
    """Celery's mingle and heartbeat steps would wait in silence, and its gossip raise AttributeError."""
    desk = forked("sqlite", "redis")

    def start(hold=None):
        desk.broker.stop()  # since one that has the worker's scripts is asked less
        desk.broker.start()
        send_task(desk, "the-first-task")
        wire = desk.wire("", hold=hold)
        return wire, start_worker(desk, wire)

    rehearsal, worker = start()
    wait_for_task(worker, "the-first-task")
    rehearsal.reached("before sending BRPOP #7")  # by then it has idled for some seconds
    worker.kill()

    for step in points(rehearsal.steps, "redis stops"):
        wire, worker = start(hold=step)
        wire.reached(step)
        desk.broker.stop()
        wire.release()
        worker.wait_for(lambda worker=worker: "Cannot connect" in worker.output, f"it missed Redis {step}")
        desk.broker.start()
        send_task(desk, "the-later-task")
        wait_for_task(worker, "the-later-task")
        assert "AttributeError" not in worker.output, step
        worker.kill()


def test_a_worker_that_loses_redis_as_it_subscribes_logs_only_the_loss(forked):
    """The reply and the connection's end come together, on which Celery's gossip raises AttributeError."""
    desk = forked("sqlite", "redis")
    wire = desk.wire("", hold="before reading PSUBSCRIBE #1")
    worker = start_worker(desk, wire)
    wire.reached("before reading PSUBSCRIBE #1")
    desk.broker.stop()
    wire.release()
    worker.wait_for(lambda: "Cannot connect" in worker.output, "it missed Redis")
    assert [word for word in ("Traceback", "DeprecationWarning") if word in worker.output] == []


def test_a_worker_that_loses_redis_while_it_holds_a_message_works_again(forked):
    """It sees its subscription end first, on which kombu closes the channel twice."""
    desk = forked("sqlite", "redis")
    desk.send("accounts.tidy", countdown=600)
    send_task(desk, "the-first-task")
    worker = desk.worker(concurrency=1)
    wait_for_task(worker, "the-first-task")
    worker.send(signal.SIGSTOP)
    with redis.from_url(desk.broker.url) as client:
        assert client.hlen("unacked") and client.client_kill_filter(_type="pubsub")
    desk.broker.stop()
    worker.send(signal.SIGCONT)
    worker.wait_for(lambda: "Cannot connect" in worker.output, "it missed Redis")
    desk.broker.start()
    send_task(desk, "the-later-task")
    wait_for_task(worker, "the-later-task")


@on_each_broker
def test_a_worker_can_be_stopped_while_the_broker_is_down(live, broker):
    desk = live("sqlite", broker)
    worker = desk.worker(concurrency=1)
    send_task(desk, "the-first-task")
    wait_for_task(worker, "the-first-task")
    desk.broker.stop()
    worker.wait_for(lambda: "Cannot connect" in worker.output, "it missed the broker")
    assert worker.stop() == 0


def test_a_message_that_comes_as_the_worker_stops_goes_to_the_next_worker_and_is_no_warning(forked):
    desk = forked("sqlite", "redis")
    asking = "before sending BRPOP #3"
    wire = desk.wire("", hold=asking)
    worker = start_worker(desk, wire)
    wire.reached(asking)
    send_task(desk, "the-late-task")
    # Frozen, so that Redis answers that request for a message only once the worker has begun to stop.
    desk.broker.process.send(signal.SIGSTOP)
    try:
        os.kill(worker.pid, signal.SIGTERM)
        wire.release()
        worker.wait_for(lambda: wire.steps[-1] != asking, "it began to stop")
    finally:
        desk.broker.process.send(signal.SIGCONT)

    assert (worker.wait(), desk.broker.waiting()) == (0, 1)
    assert " WARNING " not in worker.output and "goes back on the queue" in worker.output
    wait_for_task(desk.worker(), "the-late-task")
