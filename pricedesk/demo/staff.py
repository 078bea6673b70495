"""The demo's staff, and its clock."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.models import User


class DemoStaff:
    """It keeps the demo's clock, which moves on a little with each act."""

    def __init__(self, users: Mapping[str, User], now: datetime) -> None:
        self.users, self.now = users, now
        self.scheduled: list[
            tuple[datetime, Callable[[], None]]
        ] = []  # work that is done when its time comes

    def by(self, name: str) -> dict[str, Any]:
        self.now += timedelta(seconds=40)
        return {"actor": self.users[name], "now": self.now}

    def wait_until(self, moment: datetime) -> None:
        # Work may book more work, so the earliest is sought afresh each time.
        while ready := [entry for entry in self.scheduled if entry[0] <= moment]:
            due, work = entry = min(ready, key=lambda each: each[0])
            self.scheduled.remove(entry)
            self.now = max(self.now, due)
            work()
        self.now = max(self.now, moment)
