"""Options that several commands share."""

import argparse
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path

from assessments.core.errors import InputError
from assessments.core.periods import WITHIN_YEARS, YEARS


def iso_date(words: str) -> date:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", words) and int(words[:4]) in YEARS:
            return date.fromisoformat(words)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{words}' is not a date {WITHIN_YEARS}. Write it as 2019-07-01.")


def whole_number(least: int, most: int, noun: str = "whole number") -> Callable[[str], int]:
    def read(words: str) -> int:
        if not (words.isdecimal() and len(words) < 20 and least <= int(words) <= most):
            raise argparse.ArgumentTypeError(f"'{words}' is not a {noun} from {least} to {most}.")
        return int(words)

    return read


def add_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="first", type=iso_date, metavar="DATE", help="the first day")
    parser.add_argument("--to", dest="last", type=iso_date, metavar="DATE", help="the last day")


def check_range(first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise InputError(f"--to {last} is before the first day, {first}.")


def add_day(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", required=True, metavar="M")
    parser.add_argument("--date", required=True, type=iso_date)


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "json", "csv"), default="table")


def add_methodology(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", required=True, metavar="M", help="a built-in code, or a file's path")


def read_short_text(path: Path) -> str:
    """The start of a file that someone saved from a page or a mail."""
    with path.open("rb") as file:
        content = file.read(100_000)
    return content.decode(
        "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace"
    )


def read_note(path: Path) -> str:
    """Mends what copying from a PDF or a mail does to a note: indents, line ends, the lost empty line."""
    lines = [line.strip() for line in read_short_text(path).splitlines() if line.strip()]
    if len(lines) < 4 or not lines[1].isdigit():
        raise InputError(
            f"{path} is not a checkpoint: expected an origin, a size, a root and a signature line."
        )
    return "\n".join([*lines[:3], "", *lines[3:], ""])
