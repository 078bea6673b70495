"""The parser of every command."""

import argparse
from collections.abc import Sequence
from typing import Any


class CommandParser(argparse.ArgumentParser):
    """Refuses an option that takes one value and is given twice, where argparse would keep the last.

    Subcommands and groups of options inherit this.
    """

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in (None, "store"):
            self.register("action", name, _StoreOnce)


class _StoreOnce(argparse.Action):
    _used_for: argparse.Namespace | None = None  # a new one for each command line

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        if option_string and self._used_for is namespace:
            raise argparse.ArgumentError(self, "given twice, but it takes one value. Give it once.")
        self._used_for = namespace
        setattr(namespace, self.dest, values)
