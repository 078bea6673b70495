"""`pricedesk backtest`"""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from assessments.calc.services import is_path
from assessments.common.commands.arguments import add_format, add_range, check_range
from assessments.common.commands.output import print_table
from assessments.core.errors import InputError, suggest
from assessments.core.methodology import Methodology
from assessments.core.words import counted
from assessments.methodologies.loading import load_methodology
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.backtests.moves import EFFECTS, Move
from compliance.backtests.running import Trial
from compliance.backtests.summary import COLUMNS, Effect, Tally, cells

_MOST_DAYS_NAMED = 5


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", required=True, metavar="M", help="a code on this desk")
    parser.add_argument(
        "--against", required=True, metavar="VERSION-OR-FILE", help="the version to run over its history"
    )
    add_range(parser)
    parser.add_argument(
        "--series",
        action="append",
        default=[],
        metavar="CODE",
        help="only this series, day by day; repeatable",
    )
    add_format(parser)


def run(args: argparse.Namespace) -> None:
    check_range(args.first, args.last)
    versions = desk_catalogue().versions(args.methodology)
    other = _other(versions, args.against)
    known = {code for version in (*versions, other) for code in version.series}
    for code in args.series:
        if code not in known:
            raise InputError(f"{other.code} has no series '{code}'.{suggest(code, known)}")
    trial = Trial(other, args.first, args.last)
    days = _days(trial, set(args.series))
    if args.format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(COLUMNS)
        for moves in days:
            writer.writerows(map(cells, moves))
    elif args.format == "json":
        for day, moves in zip(trial.days, days, strict=True):
            head = {"methodology": other.code, "against": other.version, "date": str(day)}
            print(json.dumps(head | {"prices": list(map(_as_json, moves))}))
    else:
        _print_tables(trial, days, daily=bool(args.series))


def _other(versions: list[Methodology], named: str) -> Methodology:
    code, known = versions[0].code, {version.version: version for version in versions}
    if found := known.get(named.removeprefix(f"{code}@")):
        return found
    if not is_path(named):
        raise InputError(f"{code} has no version '{named}'. Give a file, or one of: {', '.join(known)}.")
    found = load_methodology(Path(named))
    if found.code != code:
        raise InputError(f"{named} is a version of {found.code}, not of {code}.")
    return found


def _days(trial: Trial, only: set[str]) -> Iterator[list[Move]]:
    for done, moves in enumerate(trial, 1):
        if sys.stderr.isatty():
            print(f"Day {done} of {len(trial.days)}", end="\r", file=sys.stderr, flush=True)
        yield [move for move in moves if not only or move.series in only]
    if sys.stderr.isatty():
        print(file=sys.stderr)


def _as_json(move: Move) -> dict[str, object]:
    named = {name: cell or None for name, cell in zip(COLUMNS[1:], cells(move)[1:], strict=True)}
    return named | {"undecided": move.undecided}


def _print_tables(trial: Trial, days: Iterator[list[Move]], *, daily: bool) -> None:
    tally, rows = Tally(trial), []
    for moves in days:
        tally.add(moves)
        rows += moves if daily else []
    summary = tally.summary()
    span = f"{summary.first} to {summary.last}, {counted(summary.days, 'day')}"
    against = f"under {summary.against}" if summary.against else "as published"
    print(f"{summary.methodology} under {summary.version}, less the prices {against}: {span}")
    print(summary.headline)
    if summary.effects:
        print()
        header = ("Series", "Unit", "Prices", "Moved", "Mean", "Largest", "Days with none", "Note")
        print_table(
            header,
            (
                (e.code, e.unit, e.prices, e.moved, e.mean, e.largest, len(e.none_on), _note(e))
                for e in summary.effects
            ),
            right=header[2:7],
        )
    if rows:
        before = f"Under {summary.against}" if summary.against else "Published"
        print()
        print_table(
            ("Date", "Series", "Period", before, "Tested", "Move", "Effect"),
            (
                (
                    m.day,
                    m.series,
                    m.period or m.tested_period,
                    m.baseline,
                    m.tested,
                    m.move,
                    EFFECTS[m.effect],
                )
                for m in rows
            ),
            right=(before, "Tested", "Move"),
        )


def _note(effect: Effect) -> str:
    days = [*map(str, effect.none_on[:_MOST_DAYS_NAMED]), *["..."] * bool(effect.none_on[_MOST_DAYS_NAMED:])]
    return "; ".join(effect.notes + [f"none on {', '.join(days)}"] * bool(days and not effect.change))
