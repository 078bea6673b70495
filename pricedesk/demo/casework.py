"""The demo's staff at work on held deals."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from assessments.models import Contact, State
from compliance.models import Case, Query
from compliance.models.cases import SECONDARY_TESTS, Finding
from compliance.services.case_decisions import decide_case, review_case
from compliance.services.cases import mark_major
from compliance.services.queries import answer, ask
from pricedesk.demo.levels import MARKET

if TYPE_CHECKING:
    from pricedesk.demo.newsroom import Newsroom


def settle_cases(room: "Newsroom", methodology: str, day: date, region: str) -> None:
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


def start_cases(room: "Newsroom", methodology: str, day: date, region: str) -> None:
    """Take each as far as its script's steps, which leave every deal held."""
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


def _script(case: Case) -> dict[str, Any]:
    """A deal may fail a test by chance, outside the market where that trouble is staged."""
    script = MARKET["troubles"].get(case.grounds[0], {})
    return MARKET["casework"] | (script if script.get("market") == case.market else {})


def _decide(room: "Newsroom", case: Case, script: dict[str, Any]) -> str:
    tests = dict.fromkeys(SECONDARY_TESTS, (str(Finding.CLEAR), ""))
    if concern := script.get("concern"):
        tests[concern] = (Finding.CONCERN, script["answer"])
    by = room.by("editor")
    return decide_case(case, include=script["include"], reason=script["reason"], tests=tests, **by).state
