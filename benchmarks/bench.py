"""What a target is given: the scale, and desks on one database."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp
from typing import Literal, NamedTuple, get_args

from benchmarks import history, market
from benchmarks.databases import Database, SQLite
from benchmarks.desks import Desk
from benchmarks.figures import say

Size = Literal["empty", "month", "years"]

# History stops short of today, so that the days that a target goes on to have closed by the real clock.
_HEADROOM = timedelta(days=14)


class Scale(NamedTuple):
    month: int  # publication days
    years: int
    daily: int  # submissions on each of them
    busy_day: int
    imported: int
    clients: int
    seconds: int
    repeats: int

    def __str__(self) -> str:
        return (
            f"The month has {self.month:,} publication days and the five years {self.years:,}, with "
            f"{self.daily:,} submissions on each. Short work is timed {self.repeats} or more times"
        )


SCALES = {
    "full": Scale(
        month=21, years=1260, daily=800, busy_day=2000, imported=100_000, clients=20, seconds=60, repeats=5
    ),
    "small": Scale(month=2, years=4, daily=600, busy_day=700, imported=1500, clients=3, seconds=3, repeats=1),
}


class Bench:
    def __init__(self, database: Database, scale: Scale, folder: Path) -> None:
        self.database, self.scale, self._folder = database, scale, folder
        self._ready: dict[Size, Desk] = {}
        self._tidy = ExitStack()
        folder.mkdir(parents=True, exist_ok=True)

    @cached_property
    def last_day(self) -> date:
        """On which every desk's history ends."""
        noted = self._folder / "last-day"
        if not noted.exists():
            noted.write_text(str(market.days_until(date.today() - _HEADROOM, 1)[0]))
        return date.fromisoformat(noted.read_text().strip())

    def days(self, size: Size) -> list[date]:
        """Those that the desk has published."""
        return market.days_until(self.last_day, 0 if size == "empty" else getattr(self.scale, size))

    def next_days(self, count: int) -> list[date]:
        return market.days_after(self.last_day, count)

    def kept(self, size: Size) -> Desk:
        """Built if need be. Later runs use it again, so only read it. An empty one has staff and sources."""
        if size not in self._ready:
            desk = self._desk(size)
            built = desk.home.with_suffix(".built")
            if self.database.exists(desk.home) and built.exists():
                if desk.call(history.is_behind).result:
                    desk.run("migrate")
                    desk.call(history.analyse)
            else:
                built.unlink(missing_ok=True)
                say(f"Building {desk.home}")
                self._build(desk, size)
                built.touch()
            self._ready[size] = desk
        return self._ready[size]

    def copy(self, size: Size) -> Desk:
        """To write on. It is removed when the target has been measured."""
        kept = self.kept(size)
        desk = Desk(self.scratch() / "desk", self.database)
        self._tidy.callback(desk.remove)
        return kept.copy_to(desk.home)

    def scratch(self) -> Path:
        """A folder that is removed when the target has been measured."""
        folder = Path(mkdtemp(prefix="scratch-", dir=self._folder))
        self._tidy.callback(shutil.rmtree, folder, ignore_errors=True)
        return folder

    @contextmanager
    def tidily(self) -> Iterator[None]:
        with self._tidy:
            yield

    def drop_desks(self) -> None:
        for size in get_args(Size):
            self._desk(size).remove()

    def _desk(self, size: Size) -> Desk:
        return Desk(self._folder / f"{size}-{self.database.name}", self.database)

    def _build(self, desk: Desk, size: Size) -> None:
        if isinstance(self.database, SQLite):
            days = self.days(size)
            desk.call(history.build, days, self.scale.daily, opening=(days or self.next_days(1))[0])
            return
        # The days are worked once, and the desk is moved as an agency would move it.
        source, backup = (
            Bench(SQLite(), self.scale, self._folder).kept(size),
            desk.home.with_suffix(".backup"),
        )
        desk.remove()
        self.database.create(desk.home)
        backup.unlink(missing_ok=True)
        try:
            source.run("backup", backup)
            desk.run("restore", backup)
        finally:
            backup.unlink(missing_ok=True)
        desk.call(history.analyse)
