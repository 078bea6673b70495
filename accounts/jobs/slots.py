"""How a worker shares its pool, so that slow tasks cannot keep the day's prices or each other waiting.

Celery gives any free process to any queue. So each kind of task has a number of slots, and the pool has
a process for each slot. A slot is a lock on a file, which the system frees if its process dies.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from celery import Celery, Task
from celery.exceptions import Ignore
from django.conf import settings
from django.core.files import locks

_QUICK = "quick"


def make_slots(app: Celery, concurrency: int) -> int:
    """Call it before the pool starts. Returns the size that the pool needs."""
    counts = dict.fromkeys(settings.SLOW_TASKS.values(), 1) | {_QUICK: concurrency, "audit": concurrency}
    folder = Path(tempfile.mkdtemp(prefix="pricedesk-slots-"))
    slots = {kind: [folder / f"{kind}-{n}" for n in range(count)] for kind, count in counts.items()}
    app.conf.update(slots=slots, slots_folder=folder)
    return sum(counts.values())


class SlotTask(Task):
    """With no free slot, a quick task waits. A slow one is dropped, as the running one does all due work."""

    when_dropped: Callable[[], None] | None = None

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if not (slots := self.app.conf.get("slots")):  # not in a worker
            return self.run(*args, **kwargs)
        kind = settings.SLOW_TASKS.get(self.name, _QUICK)
        tries = [(path, locks.LOCK_EX | locks.LOCK_NB) for path in slots[kind]]
        if kind == _QUICK:
            tries.append((slots[kind][os.getpid() % len(tries)], locks.LOCK_EX))
        for path, flags in tries:
            with path.open("wb") as slot:
                if locks.lock(slot, flags):
                    return self.run(*args, **kwargs)
        if self.when_dropped:
            self.when_dropped()
        raise Ignore
