"""Doing the parts of a long check in several processes of this machine.

It imports no model, since a process that is started afresh loads it before Django is set up.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from typing import TypeVar

import django
from django.apps import apps
from django.db import connection, connections

from accounts.errors import Refused

Part = TypeVar("Part")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]

# A fork starts at once, with the code loaded, but is safe only on Linux.
_START = "fork" if sys.platform == "linux" else "spawn"
# By default a process is started only for this many parts, and no more start than a database will welcome.
_PARTS_EACH = 4
_MOST = 16


class WorkerDied(Refused):
    """Part of the work was not done, so there is no result."""


def parallel_map(
    work: Callable[[Part], Result],
    parts: Sequence[Part],
    workers: int | None = 1,
    progress: Progress | None = None,
) -> list[Result]:
    """Each part's result, in the parts' order, which is also the order in which they start.

    `work` only reads the database. With `workers=None` there is one for each core, if there is work enough.
    """
    count = min(workers or min(cores(), len(parts) // _PARTS_EACH, _MOST), len(parts))
    # Other processes could not see what an open transaction has written.
    alone = count < 2 or connection.in_atomic_block
    results = {}
    for place, result in enumerate(map(work, parts)) if alone else _in_processes(work, parts, count):
        results[place] = result
        if progress:
            progress(len(results), len(parts))
    return [results[place] for place in range(len(parts))]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    work: Callable[[Part], Result], parts: Sequence[Part], count: int
) -> Iterator[tuple[int, Result]]:
    # A connection that crossed a fork would be shared, so each process opens its own.
    for each in connections.all():
        each.close()
        if close_pool := getattr(each, "close_pool", None):
            close_pool()
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context(_START), _set_up) as pool:
        try:
            places = {pool.submit(work, part): place for place, part in enumerate(parts)}
            for done in as_completed(places):
                yield places[done], done.result()
        except BrokenExecutor:
            raise WorkerDied(
                "A worker process died, perhaps for want of memory, so the check has no result. "
                "Try again with fewer --workers."
            ) from None
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                child.kill()
            raise


def _set_up() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which then ends them all
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if not apps.ready:
        django.setup()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
