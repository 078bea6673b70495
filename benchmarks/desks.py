"""A desk, seen from outside its processes."""

import os
import shutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import processes
from benchmarks.databases import Database
from benchmarks.processes import PRICEDESK, ROOT, Cost

# Whoever runs the benchmark may have a real desk's settings in their shell.
_NOT_INHERITED = ("PRICEDESK_", "DATABASE_URL", "CELERY_", "EMAIL_", "DJANGO_", "PYTHONDONTWRITEBYTECODE")


@dataclass(frozen=True)
class Desk:
    home: Path
    database: Database

    @property
    def environment(self) -> dict[str, str]:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        own = {"PRICEDESK_HOME": str(self.home), "PYTHONPATH": str(ROOT)}
        return inherited | own | self.database.settings(self.home)

    def run(self, *arguments: object) -> Cost:
        """A `pricedesk` command."""
        return processes.run([*PRICEDESK, *arguments], self.environment)

    def call(self, function: Callable[..., Any], *arguments: Any, **named: Any) -> Cost:
        """A module's function, in a fresh process."""
        return processes.call(partial(function, *arguments, **named), self.environment)

    def warm(self) -> AbstractContextManager[Callable[..., Any]]:
        return processes.warm(self.environment)

    def copy_to(self, home: Path) -> "Desk":
        def copy(source: str, target: str) -> None:
            # A stored file never changes, so desks can share it.
            shared = Path(source).is_relative_to(self.home / "files")
            (os.link if shared else shutil.copy2)(source, target)

        shutil.copytree(self.home, home, copy_function=copy)
        self.database.create(home, like=self.home)
        # Or the disk would still be busy with the copy during what is timed next.
        os.sync()
        return Desk(home, self.database)

    def remove(self) -> None:
        self.database.drop(self.home)
        shutil.rmtree(self.home, ignore_errors=True)
