"""The demo's compliance office: its registers filled, a few findings left to look at, and one pack taken."""

from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO
from typing import Any

from django.db.models import Count

from assessments.common.confirmed_names import confirming
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from assessments.submissions.models import Submission
from compliance.audits.models import AuditFinding
from compliance.audits.services.requests import audit_now
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import export_pack
from compliance.registers.services import entries
from compliance.registers.services.catalogue import REGISTERS
from compliance.registers.services.kinds import Upload
from pricedesk.demo.staff import DemoStaff
from reports.editions.models import Edition

_DEPUTIES = {"reporter": "editor", "editor": "supervisor", "supervisor": "editor"}
# The chair has not attested, which leaves something on their first page.
ATTESTED = ("reporter", "editor", "supervisor", "director", "compliance", "admin")
_OUTSIDER = {"name": "Head of supply", "organisation": "A subscriber", "email": "supply@subscriber.example"}


def enter(room: DemoStaff, code: str, who: str, **values: Any) -> Any:
    return entries.enter(REGISTERS[code], values, **room.by(who))


def step(room: DemoStaff, code: str, row: Any, name: str, who: str, **values: Any) -> Any:
    return entries.take_step(REGISTERS[code], row.pk, name, values, **room.by(who))


def open_office(room: DemoStaff) -> None:
    """Record the authorisations and attestations, before the first trading day."""
    basis = "Trained on the methodology, and shadowed its assessor for three months."
    for code in desk_catalogue().methodologies:
        for user, deputy in _DEPUTIES.items():
            enter(room, "authorisations", "compliance", user=user, market=code, deputy=deputy, basis=basis)
    for name in ATTESTED:
        enter(room, "attestations", name)


def work_office(room: DemoStaff, day: date, calendar: list[date]) -> None:
    """After the first day, when its audit has little to verify and so is quick."""
    if day != calendar[0]:
        return
    deals = Submission.objects.filter(day=day, kind="deal")
    prices = Price.objects.filter(day=day, series__in=deals.values("market")).exclude(value=None)
    price = prices.order_by("pk").first()
    _declare(room, day)
    _complain(room, day, price.series if price else "")
    if deal := deals.order_by("pk").first():
        log = Upload("chat.txt", b"Desk: Is that one done?\nTrader: Done, and the recap is on its way.\n")
        words = "The trader confirmed it by messenger. The log is attached."
        enter(room, "notes", "reporter", submission=deal.pk, channel="messenger", text=words, file=log)
    if price:
        check_prices(room, price)
    # Completed too long ago to be still unpublished.
    completed = day - timedelta(100)
    enter(
        room,
        "external-audits",
        "compliance",
        firm="The agency's auditors",
        first=completed - timedelta(400),
        last=completed - timedelta(36),
        completed_on=completed,
        opinion="The controls were suitably designed, and operated as described.",
    )
    audit_now(actor=room.users["compliance"], clock=lambda: room.by("compliance")["now"])
    if finding := AuditFinding.objects.filter(control="complaints").first():
        words = "The letter lay in an unattended mailbox, which now forwards to compliance."
        step(room, "findings", finding, "resolve", "compliance", resolution=words)


def _declare(room: DemoStaff, day: date) -> None:
    market = desk_catalogue().methodologies[-1]
    held = enter(room, "interests", "chair", market=market, text="A relative trades in these markets.")
    step(room, "interests", held, "recuse", "compliance", review="To take no part in this report.")
    company = Submission.objects.values_list("source__name", flat=True).order_by("pk").first() or "A source"
    gift = {"company": company, "day": day, "worth": "£90", "fate": "kept"}
    enter(room, "gifts", "reporter", **gift, text="Dinner at an industry conference.")
    words = "A trader called twice before the close, and said that they would stop reporting unless we moved."
    pressed = enter(room, "pressure", "reporter", company=company, day=day, text=words)
    words = "Their head of desk has apologised. The price was not affected."
    step(room, "pressure", pressed, "close", "compliance", review=words)


def _complain(room: DemoStaff, day: date, market: str) -> None:
    about = _OUTSIDER | {"market": market, "day": day}
    row = enter(
        room, "complaints", "compliance", **about, text="This price ignores a higher bid that we saw."
    )
    step(room, "complaints", row, "acknowledge", "compliance", investigator="director")
    words = "The bid that you saw on Rowan's screen was withdrawn before the timestamp, so it is left out."
    with confirming(lambda: ["Rowan Brokers"]):
        step(room, "complaints", row, "answer", "director", outcome="not-upheld", answer=words)
    # A letter that lay unread, and so missed both its dates.
    words = "The size limits leave out the smaller cargoes that we buy."
    enter(room, "complaints", "compliance", **_OUTSIDER, text=words, received_on=day - timedelta(30))
    enter(room, "price-queries", "compliance", **about, text="Which delivery dates does this price cover?")


def check_prices(room: DemoStaff, price: Price) -> None:
    drawn = enter(room, "spot-checks", "director", first=price.day, last=price.day, size=8)
    words = "Each price follows from its data, and each judgment has its reason."
    step(room, "spot-checks", drawn, "conclude", "director", result="sound", review=words)
    assert price.value is not None
    row = enter(
        room, "simulations", "director", market=price.series, day=price.day, due_on=price.day + timedelta(7)
    )
    for name, lean, words in (
        ("reporter", "0", "The latest deal, which no standing order bettered."),
        ("editor", "-0.5", "Between the last two deals."),
    ):
        step(room, "simulations", row, "answer", name, value=price.value + Decimal(lean), reasoning=words)
    step(room, "simulations", row, "close", "director", review="Close, but the latest deal should set it.")


def export_evidence(room: DemoStaff) -> None:
    """Of the smallest edition, since the demo must start quickly."""
    if edition := Edition.objects.annotate(size=Count("run__prices")).order_by("size", "day").first():
        export_pack(
            BytesIO(),
            edition.day,
            edition.day,
            methodology=edition.methodology,
            purpose="A sample for the yearly audit",
            channel=EvidencePack.Channel.WEB,
            **room.by("auditor"),
        )
