"""What `calc` and `import` share: the layout options, and reading the files named."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from assessments.common.commands.progress import ProgressBar
from assessments.core.catalogue import Catalogue
from assessments.core.words import counted
from assessments.intake.batch import Batch
from assessments.intake.layout import CHOICES, Layout
from assessments.intake.problems import printable, shortened
from assessments.intake.reader import read_paths


def add_layout_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("other people's layouts").add_argument
    add("--series", metavar="CODE", help="read a table of dates and one value column as this series")
    add("--unit", help="that table's unit, such as usd/usg, if it is not the series' own")
    add("--column", metavar="HEADER", help="that table's value column, by header, letter or number")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    for name, shape, purpose in (
        ("--map", "FIELD=HEADER", "read a field from this column"),
        ("--set", "FIELD=VALUE", "give every row this value"),
        ("--where", "HEADER=VALUE", "read only the rows with this value"),
        ("--alias", "NAME=CODE", "read the sender's own name for a market as this code"),
        ("--answer", "QUESTION=ANSWER", "answer a question that a refusal has asked"),
    ):
        add(name, metavar=shape, type=_pair, action="append", help=f"{purpose}; may be repeated")
    add("--date-order", choices=CHOICES["date_order"], type=str.lower, help="settles dates like 03/04/2019")
    add("--decimal", choices=CHOICES["decimal"], type=str.lower, help="the decimal mark; settles 1,250")
    add("--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1250")
    add("--zone", help="the zone of times with no offset, such as UTC or Asia/Tokyo; by default the market's")
    add(
        "--repeated-hour",
        choices=CHOICES["repeated_hour"],
        type=str.lower,
        help="which is meant by a time that came twice as the clocks went back",
    )


def _pair(text: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals or not left.strip():
        raise ArgumentTypeError(f"expected NAME=VALUE but found {text!r}")
    return left, right


def layout_from(args: Namespace | Mapping[str, Any]) -> Layout:
    """Takes argparse's result, or the options of a management command."""
    given = vars(args) if isinstance(args, Namespace) else args
    return Layout(**{option.name: given[option.name] for option in fields(Layout) if given.get(option.name)})


def read_files(
    paths: Iterable[Path | str], catalogue: Catalogue, layout: Layout, saved: Layout | None = None
) -> list[Batch]:
    """Raises IntakeError with all the files' faults. `saved` options, unlike given ones, need not fit."""
    batches = read_paths(list(paths), catalogue, layout, ProgressBar(), saved or Layout())
    for batch in batches:
        for warning in batch.warnings:
            print(printable(f"{batch.name}: {warning}"), file=sys.stderr)
    return batches


def describe_columns(batch: Batch) -> str:
    """How each column was understood, and what else was settled about the file."""
    table = [(printable(shortened(column.header, 50)), column.field, column.how) for column in batch.columns]
    headers = max((len(header) for header, _, _ in table), default=0)
    names = max((len(field) for _, field, _ in table), default=0)
    lines = [f"{batch.name}: {batch.kind}, {counted(len(batch.rows), 'row')}"]
    lines += [f"  {header:{headers}}  {field:{names}}  {how}".rstrip() for header, field, how in table]
    lines += [f"  {remark}" for remark in batch.remarks]
    return "\n".join(map(printable, lines))
