"""The demo's staff at work on held deals and orders."""

from datetime import date, timedelta
from typing import Any

from assessments.cases.models import SECONDARY_TESTS, Case, Finding, Query
from assessments.cases.services.deciding import decide_case, review_case
from assessments.cases.services.queries import answer, ask
from assessments.cases.services.raising import mark_major
from assessments.common.models import State
from assessments.sources.models.parties import Contact
from pricedesk.demo.levels import MARKET
from pricedesk.demo.staff import DemoStaff
from pricedesk.demo.trading import PUSH


def settle_cases(room: DemoStaff, methodology: str, day: date, region: str) -> None:
    cases = Case.objects.active().filter(methodology=methodology, day=day, region=region).with_deal()
    while case := cases.order_by("pk").first():
        script = _script(case)
        query = ask(case, question=script["question"], **room.by("reporter"))
        slow = case.submission.source.name in MARKET["sources"]["slow"]
        room.wait_until(room.now + timedelta(minutes=42 if slow else 3 + case.pk % 9))
        answer(query, text=script["answer"], **room.by("reporter"))
        if _decide(room, case, script) == State.WAITING:
            case.refresh_from_db()
            review_case(case, approve=True, **room.by("director" if case.major else "supervisor"))


def start_cases(room: DemoStaff, methodology: str, day: date, region: str) -> None:
    """Take each as far as its script's steps, which leave every report held."""
    cases = Case.objects.active().filter(methodology=methodology, day=day, region=region).with_deal()
    for case in cases.order_by("pk"):
        script, by = _script(case), room.by("reporter")
        steps = script.get("steps", ())
        query: Query | None = ask(case, question=script["question"], **by) if "ask" in steps else None
        if query and "escalate" in steps:
            back_office = query.party.contacts.filter(office=Contact.Office.BACK).first()
            words = "The trader cannot be reached. Please check this against your confirmations."
            query = ask(case, question=words, contact=back_office, escalates=query, **room.by("reporter"))
        if query and "answer" in steps:
            room.wait_until(room.now + timedelta(minutes=4))
            answer(query, text=script["answer"], **room.by("reporter"))
        if "major" in steps:
            mark_major(
                case, reason="Two other participants have complained of this deal.", **room.by("editor")
            )
        if "decide" in steps:
            _decide(room, case, script)


def staged_pushes() -> list[Case]:
    """Their cases, the latest first."""
    cases = Case.objects.filter(market=MARKET["troubles"][PUSH]["market"]).order_by("-day")
    return [case for case in cases if PUSH in case.grounds]


def _script(case: Case) -> dict[str, Any]:
    """A report may fail a test by chance, outside the market where that trouble is staged."""
    for name, script in MARKET["troubles"].items():
        if script["market"] == case.market and script.get("flag", name) in case.grounds:
            return MARKET["casework"] | script
    return MARKET["casework"]


def _decide(room: DemoStaff, case: Case, script: dict[str, Any]) -> str:
    tests = dict.fromkeys(SECONDARY_TESTS, (str(Finding.CLEAR), ""))
    if concern := script.get("concern"):
        tests[concern] = (Finding.CONCERN, script["answer"])
    by = room.by("editor")
    return decide_case(case, include=script["include"], reason=script["reason"], tests=tests, **by).state
