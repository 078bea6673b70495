"""The progress of a long command, and the number of processes that it may use."""

import argparse
import sys

from assessments.common.commands.arguments import whole_number

# A read of fewer rows, or a check of fewer parts, is over before a bar would be read.
_MANY_ROWS, MANY_PARTS = 50_000, 10
_BAR = 30


def add_workers(parser: argparse.ArgumentParser) -> None:
    words = "processes on this machine; by default one for each core, if there is work enough"
    parser.add_argument("--workers", type=whole_number(1, 64), metavar="N", help=words)


class ProgressBar:
    """Redrawn in place on a terminal, and a line for each quarter in a log. Short reads show nothing."""

    def __init__(self, label: str = "Reading", least: int | None = None) -> None:
        self.label, self.least, self.shown = label, least or _MANY_ROWS, 0

    def __call__(self, done: int, total: int) -> None:
        if total < self.least:
            return
        live = sys.stderr.isatty()
        step = done * (100 if live else 4) // total
        if step > self.shown:
            self.shown = step if done < total else 0  # another file may follow
            bar = "#" * (_BAR * done // total)
            line = f"{self.label} [{bar:{_BAR}}] {100 * done // total}%"
            print(line, end="\r" if live and done < total else "\n", file=sys.stderr, flush=True)
