"""`pricedesk calendar`"""

import argparse

from django.utils import timezone

from assessments.common.commands.acting import acting, add_actor, add_confirm_name
from assessments.common.commands.arguments import iso_date
from assessments.common.commands.output import print_table
from assessments.core.periods import YEARS
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.models import Closure
from assessments.rulebooks.services.calendars import calendars_in, find_calendar, set_closure


def options(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    listing = actions.add_parser("list", help="list a year's closures")
    listing.add_argument("calendar", nargs="?")
    listing.add_argument("--year", type=int, choices=YEARS, metavar="YEAR")
    for name, words in (("close", "close a weekday"), ("open", "reopen a closed weekday")):
        action = actions.add_parser(name, help=words)
        action.add_argument("calendar")
        action.add_argument("date", type=iso_date)
        action.add_argument("--reason", required=True)
        add_actor(action)
        if name == "close":
            add_confirm_name(action)


def run(args: argparse.Namespace) -> None:
    catalogue = desk_catalogue()
    if args.action == "list":
        closures = Closure.objects.filter(closed=True, day__year=args.year or timezone.now().year)
        codes = [find_calendar(catalogue, args.calendar).code] if args.calendar else calendars_in(catalogue)
        rows = (
            closures.filter(calendar__in=codes)
            .order_by("day", "calendar")
            .values_list("day", "calendar", "name")
        )
        print_table(("Date", "Calendar", "Closure"), rows)
        return
    with acting(args) as by:
        closure = set_closure(
            catalogue, args.calendar, args.date, closed=args.action == "close", reason=args.reason, **by
        )
    print(f"{closure.calendar} is {'closed' if closure.closed else 'open'} on {closure.day}.")
