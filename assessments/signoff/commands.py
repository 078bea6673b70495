"""`pricedesk supervisor`"""

import argparse

from accounts.errors import Refused
from accounts.services import find_user
from assessments.common.commands.acting import acting, add_actor
from assessments.common.commands.output import print_table
from assessments.signoff.models import Supervisor
from assessments.signoff.services.supervisors import (
    approvals_needed,
    approve_nomination,
    end_appointment,
    nominate,
)


def options(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    actions.add_parser("list", help="list supervisors and nominees")
    for name, words in (
        ("nominate", "put editors forward"),
        ("approve", "give a director's approval"),
        ("end", "end an appointment"),
    ):
        action = actions.add_parser(name, help=words)
        action.add_argument("names", nargs="+", metavar="EDITOR")
        action.add_argument("--methodology", required=True, metavar="M")
        add_actor(action)
        if name == "end":
            action.add_argument("--reason", required=True)


def run(args: argparse.Namespace) -> None:
    current = Supervisor.objects.filter(ended_at=None).order_by("methodology", "pk")
    if args.action != "list":
        current = current.filter(methodology=args.methodology)
        with acting(args) as by:
            for name in args.names:
                if args.action == "nominate":
                    nominate(args.methodology, find_user(name), **by)
                elif (named := current.filter(user__username=name).first()) is None:
                    raise Refused(f"{name} is not nominated for {args.methodology}.")
                elif args.action == "approve":
                    approve_nomination(named, **by)
                else:
                    end_appointment(named, reason=args.reason, **by)
    print_table(
        ("Methodology", "Editor", "Standing"), ((s.methodology, s.user, _standing(s)) for s in current)
    )


def _standing(supervisor: Supervisor) -> str:
    if supervisor.appointed_at:
        return "appointed"
    return f"approved by {supervisor.approvals.count()} of {approvals_needed(supervisor)} directors"
