"""The progress of a long command, and the number of processes that it may use."""

import argparse
import sys

_MOST = 64
# A read of fewer rows, or a check of fewer parts, is over before a bar would be read.
_MANY_ROWS, _MANY_PARTS = 50_000, 10
_BAR = 30


def _count(words: str) -> int:
    if not (words.isdecimal() and len(words) < 4 and 1 <= int(words) <= _MOST):
        raise argparse.ArgumentTypeError(f"'{words}' is not a whole number from 1 to {_MOST}.")
    return int(words)


def add_workers(parser: argparse.ArgumentParser) -> None:
    words = "processes on this machine; by default one for each core, if there is work enough"
    parser.add_argument("--workers", type=_count, metavar="N", help=words)


def progress_bar(label: str) -> "ProgressBar":
    return ProgressBar(label, _MANY_PARTS)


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
