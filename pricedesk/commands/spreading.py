"""What `replay` and `audit` share: the number of processes, and their progress."""

import argparse

from assessments.background.spreading import Progress

_MOST = 64
# A check of fewer parts is over before a bar would be read.
_LONG = 10


def _count(words: str) -> int:
    if not (words.isdecimal() and len(words) < 4 and 1 <= int(words) <= _MOST):
        raise argparse.ArgumentTypeError(f"'{words}' is not a whole number from 1 to {_MOST}.")
    return int(words)


def add_workers(parser: argparse.ArgumentParser) -> None:
    words = "processes on this machine; by default one for each core, if there is work enough"
    parser.add_argument("--workers", type=_count, metavar="N", help=words)


def progress_bar(label: str) -> Progress:
    from pricedesk.commands.reading import ProgressBar  # it loads the readers, which `verify` does not need

    return ProgressBar(label, _LONG)
