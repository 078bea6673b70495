"""PostgreSQL crashes in the middle of the day, and the same processes carry on."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

from tests.production.processes import wait_for
from tests.production.workflows import bid, prices, publish_a_day


def keep_submitting(desk, client, done):
    """As a back office would, sending each row until it is taken. Returns the statuses that it saw."""
    statuses, number = [], 0
    while not done.wait(0.2):
        row = bid(f"B{client}-{number}", desk.day)
        response = desk.api("reporter").request("POST", "submissions/", json=row)
        statuses.append(response.status_code)
        number += response.ok
    return statuses


def test_clients_are_told_to_try_again_and_the_day_goes_out(live, cluster):
    desk, done = live("cluster", "redis").start_all(), Event()
    worker = desk.processes[0]
    publish_a_day(desk, desk.days[1])

    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(keep_submitting, desk, client, done) for client in range(3)]
        try:
            wait_for(lambda: len(desk.acknowledged) > 12, "submissions before the crash")
            cluster.stop()
            answer = desk.api("editor").request("GET", "prices/")
            page = desk.api().request("GET", "/notices/")
            assert (answer.status_code, answer.json()["error"]["code"]) == (503, "unavailable")
            assert (page.status_code, page.headers["Retry-After"]) == (503, answer.headers["Retry-After"])
            assert "cannot reach its database" in answer.text and "cannot reach its database" in page.text
            assert desk.api().request("GET", "/healthz").status_code == 503
            wait_for(lambda: "OperationalError" in worker.output, "the worker to miss the database")
            before = len(desk.acknowledged)
            cluster.start()
            wait_for(lambda: len(desk.acknowledged) > before + 12, "submissions after the restart")
        finally:
            done.set()
    assert all({201, 503} <= set(client.result()) <= {200, 201, 503} for client in clients)

    publish_a_day(desk)
    assert prices(desk, desk.day)["cargo"] == "402.00"
    assert all(process.running for process in desk.processes)
    desk.assert_sound(published=desk.days[1:])
