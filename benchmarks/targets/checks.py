"""Replay and audit: the time for each day at both sizes, and two workers against one.

The two controls that read the whole record take the time of `verify` whatever the period. So they are only
in the audits of a whole desk.
"""

import json
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.bench import Bench
from benchmarks.desks import Desk
from benchmarks.figures import Figure, check, side_by_side
from benchmarks.processes import PRICEDESK
from benchmarks.servers import add_worker, running

# Two workers are set against one on the last four months of the five years, once, start-up included.
_SPREAD_DAYS = 84
_MOST_REPEATS = 3
_FLAT = 1.2
_SPEED_UP = 1.6
_DATED = ("--skip", "record-intact", "retention")


class Done(NamedTuple):
    seconds: float
    found: Any


def measure(bench: Bench) -> Iterator[Figure]:
    month, years = bench.copy("month"), bench.copy("years")
    yield from _flat(bench, month, years)
    days = bench.days("years")[-_SPREAD_DAYS:]
    period = "--from", days[0], "--to", days[-1]
    for work, trial in (
        (f"Replay of {len(days)} days", partial(_replay, years, *period)),
        (f"Audit of {len(days)} days", partial(_audit, years.environment, *period, *_DATED)),
    ):
        yield _speed_up(f"{work}, in one process", trial("--workers", 1), trial("--workers", 2))
    one, two = (_audit(month.environment, "--to", days[-1], "--workers", count) for count in (1, 2))
    yield _speed_up("Audit of a month, with `verify`, in one process", one, two)
    whole = _audit(years.environment, "--from", bench.days("years")[0], "--to", days[-1], "--workers", 2)
    late, early = 1000 * whole.seconds / bench.scale.years, 1000 * two.seconds / bench.scale.month
    work = "Audit of all five years, with `verify`, in two processes: a day"
    yield Figure(work, late, "ms", early, "all of one month", ("at most", _FLAT))
    yield _speed_up(
        f"Audit of {len(days)} days, on one Celery worker", *_queued(years, days, bench.scratch())
    )


def _flat(bench: Bench, month: Desk, years: Desk) -> Iterator[Figure]:
    """The same last month on both desks, each in a process that has already done a day."""
    days, repeats = bench.days("month"), min(bench.scale.repeats, _MOST_REPEATS)
    with years.warm() as large, month.warm() as small:
        for name, work in (("Replay", replay_seconds), ("Audit", audit_seconds)):
            for ask in (large, small):
                ask(work, days[0], days[0])
            times = side_by_side([partial(ask, work, days[0], days[-1]) for ask in (large, small)], repeats)
            late, early = (1000 * seconds / len(days) for seconds in times)
            yield Figure(
                f"{name} of a day, on five years", late, "ms", early, "one month", ("at most", _FLAT)
            )


def replay_seconds(first: date, last: date) -> float:
    from assessments.runs.services.replay import replay

    began, found = time.perf_counter(), replay(first, last)
    check(found.prices and not found.faults, f"Replay found {found.faults[:3] or 'no prices'}.")
    return time.perf_counter() - began


def audit_seconds(first: date, last: date) -> float:
    from compliance.audits.controls.registry import CONTROLS, WHOLE_RECORD
    from compliance.audits.controls.running import run_controls

    dated = [control for control in CONTROLS if control.id not in WHOLE_RECORD]
    began, found = time.perf_counter(), run_controls(first, last, datetime.now(UTC), dated)
    _check_audit(found)
    return time.perf_counter() - began


def _queued(desk: Desk, days: Sequence[date], logs: Path) -> Iterator[Done]:
    """With one worker of one process, and then with another beside it."""
    with running(desk, logs, redis=True) as servers:
        audit = partial(_audit, servers.environment, *_DATED, "--queue", "--to", days[-1], "--from")
        for _ in range(2):
            add_worker(servers, 1)
            audit(days[-4:][0])  # so that it has read the methodology, as a worker in use has
            yield audit(days[0])


def _replay(desk: Desk, *options: object) -> Done:
    cost = desk.run("replay", *options)
    check("All agree" in cost.result, cost.result)
    return Done(cost.seconds, cost.result)


def _audit(environment: Mapping[str, str], *options: object) -> Done:
    """A control on the office's duties may fail, and the audit has still done its work."""
    command, began = [*PRICEDESK, "audit", "--format", "json", *map(str, options)], time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=3600)
    seconds = time.perf_counter() - began
    check(done.returncode in (0, 1) and done.stdout, f"The audit failed:\n{done.stderr[-1500:]}")
    _check_audit(controls := json.loads(done.stdout)["controls"])
    # Each audit adds to the ledger, so the next has more of it to check.
    return Done(seconds, [each["findings"] if each["id"] in _DATED else each for each in controls])


def _check_audit(controls: list[dict[str, Any]]) -> None:
    for control in controls:
        check(control["id"] not in ("replay", *_DATED) or control["status"] == "pass", str(control)[:500])
        for finding in control["findings"]:
            check("could not be" not in finding["text"], f"{control['id']}: {finding['text']}")


def _speed_up(work: str, one: Done, two: Done) -> Figure:
    check(one.found == two.found, f"{work}: two found something else.")
    return Figure(work, one.seconds, "s", two.seconds, "two", ("at least", _SPEED_UP))
