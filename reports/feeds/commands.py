"""`pricedesk export`"""

import argparse
import sys
from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from pathlib import Path

from assessments.common.commands.arguments import add_range, check_range, iso_date
from assessments.core.errors import InputError
from assessments.core.periods import YEARS
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from reports.feeds.services.exports import FORMATS, export
from reports.feeds.services.selection import select


def _moment(words: str, of_day: time) -> datetime:
    """A date alone is taken at this time of day, in UTC."""
    if len(words) <= len("2019-07-01"):
        return datetime.combine(iso_date(words), of_day, UTC)
    try:
        found = datetime.fromisoformat(words)
        if found.tzinfo and found.year in YEARS:
            return found
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"'{words}' is not a time with a zone. Write it as 2019-07-01T15:30:00Z."
    )


def _since(words: str) -> int | datetime:
    return int(words) if words.isdecimal() and len(words) < 19 else _moment(words, time.min)


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--methodology", metavar="M")
    parser.add_argument("--series", action="append", default=[], metavar="CODE", help="may be repeated")
    parser.add_argument("--date", type=iso_date, help="one day")
    add_range(parser)
    parser.add_argument(
        "--since",
        type=_since,
        metavar="WHEN",
        help="only what is new or corrected since a date, a time, or the cursor of the last run",
    )
    parser.add_argument(
        "--as-known-at",
        type=lambda words: _moment(words, time.max),
        metavar="WHEN",
        help="the prices as they stood at a time, or at the end of a date in UTC",
    )
    parser.add_argument("--all-revisions", action="store_true", help="also those that were corrected")
    parser.add_argument("--format", choices=FORMATS, help="by default, as --out ends, or else csv")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, standard output")


def run(args: argparse.Namespace) -> None:
    catalogue = desk_catalogue()
    first, last = args.first or args.date, args.last or args.date
    check_range(first, last)
    prices = Price.objects.filter(day__range=(first or date.min, last or date.max))
    if args.methodology:
        prices = prices.filter(methodology=catalogue.versions(args.methodology)[0].code)
    if args.series:
        prices = prices.filter(series__in=[catalogue.describe(code, date.max).code for code in args.series])
    ending = args.out.suffix.lstrip(".").lower() if args.out else ""
    form = args.format or (ending if ending in FORMATS else "csv")
    if form == "xlsx" and not args.out:
        raise InputError("A workbook needs a file: give --out FILE.xlsx.")
    prices, cursor = select(
        prices, since=args.since, known_at=args.as_known_at, all_revisions=args.all_revisions
    )
    if args.out:
        _write(args.out, export(prices, form))
        print(args.out)
    else:
        # As bytes, so that the line endings are the same on every system.
        sys.stdout.buffer.writelines(export(prices, form))
        sys.stdout.buffer.flush()
    if args.since is not None:
        print(f"Next time, give --since {cursor}", file=sys.stderr)


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    """Whole or not at all: a loader may be watching the folder."""
    direct = path.is_symlink() or (path.exists() and not path.is_file())
    partial = path if direct else path.with_name(f".{path.name}.part")
    try:
        with partial.open("wb") as out:
            out.writelines(pieces)
        if not direct:
            partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if not direct:
            partial.unlink(missing_ok=True)
