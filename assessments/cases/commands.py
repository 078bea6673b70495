"""Deciding a held deal, order or indication, and a second person's review of that decision."""

import argparse

from accounts.errors import Refused
from assessments.cases.models import SECONDARY_TESTS, Case, Finding
from assessments.cases.services.deciding import decide_case, review_case
from assessments.common.commands.acting import acting, add_actor
from assessments.common.models import State
from assessments.core.facts import name_key
from assessments.runs.services.running import open_day
from assessments.submissions.models import Submission

_TESTS_HELP = (
    f"TEST is {', '.join(SECONDARY_TESTS)}, or others for all not named. "
    f"FINDING is {', '.join(Finding.values)}. A concern needs a note."
)


def _finding(words: str) -> tuple[str, tuple[str, str]]:
    name, _, rest = words.partition("=")
    finding, _, note = rest.partition(":")
    if name not in (*SECONDARY_TESTS, "others") or finding not in Finding.values:
        raise argparse.ArgumentTypeError(f"write it as wash=clear, or 'wash=concern:Why'. {_TESTS_HELP}")
    return name, (finding, note)


def options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "ruling", choices=("include", "exclude", "approve", "decline"), help="or a second person's"
    )
    parser.add_argument("source")
    parser.add_argument("ref")
    parser.add_argument("--reason", default="")
    parser.add_argument(
        "--test", action="append", type=_finding, default=[], metavar="TEST=FINDING[:NOTE]", help=_TESTS_HELP
    )
    parser.add_argument(
        "--replaces", type=int, metavar="ID", help="the standing decision that this one changes"
    )
    add_actor(parser)


def run(args: argparse.Namespace) -> None:
    deal = Submission.objects.filter(source__key=name_key(args.source), ref=args.ref).first()
    if deal is None:
        raise Refused(f"{args.source} has reported nothing under the ref '{args.ref}'.")
    deciding, tests = args.ruling in ("include", "exclude"), dict(args.test)
    if others := tests.pop("others", None):
        tests = dict.fromkeys(SECONDARY_TESTS, others) | tests
    if deciding and not tests:
        raise Refused(f"Record the secondary tests with --test TEST=FINDING[:NOTE]. {_TESTS_HELP}")
    with acting(args) as by:
        open_day(deal.methodology, deal.day, now=by["now"])
        case = Case.objects.with_deal().filter(submission=deal).first()
        if case is None:
            raise Refused(
                f"{deal.ref} is not held, so it has no case. To question it, raise one on the desk."
            )
        if deciding:
            include = args.ruling == "include"
            made = decide_case(
                case, include=include, reason=args.reason, tests=tests, replaces=args.replaces, **by
            )
        elif case.state == Case.State.WAITING:
            made = review_case(case, approve=args.ruling == "approve", note=args.reason, **by)
        else:
            raise Refused(f"No decision on {deal.ref} is waiting for approval.")
    verb = "include" if made.include else "exclude"
    print(f"Decision {made.pk}, to {verb} {deal.ref}: {made.get_state_display().lower()}.")
    if made.state == State.WAITING and made.needs_director:
        print(f"Case {case.pk} is major, so that person must be a director.")
