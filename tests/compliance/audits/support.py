"""Working the registers, and a desk on which every control has evidence and passes."""

from datetime import date, time, timedelta
from decimal import Decimal

from accounts.rights import system_user
from assessments.cases.services.deciding import review_case
from assessments.judgments.services.rulings import propose_judgment, review_judgment
from assessments.runs.models import Price
from assessments.sources.models.parties import Party
from assessments.sources.services import contacts as sources
from assessments.sources.services import suspensions
from compliance.audits.controls.registry import CONTROLS
from compliance.audits.controls.running import run_controls
from compliance.consultations.services import annual_reviews
from compliance.registers.services import entries
from compliance.registers.services.catalogue import REGISTERS
from compliance.surveillance.models import Alert
from ledger.database import execute
from ledger.guards import guards_down
from ledger.recording import act
from tests.assessments.cases import support as cases
from tests.assessments.signoff import support as checks
from tests.compliance.consultations import support as consulting
from tests.compliance.corrections.support import correct, figure
from tests.desk import DAY

LAST = DAY + timedelta(3)
SENDER = {"name": "Buyer", "email": "buyer@example.com", "text": "Too low."}


def enter(desk, code, by, **values):
    return entries.enter(REGISTERS[code], values, **_by(desk, by))


def step(desk, code, row, name, by, **values):
    return entries.take_step(REGISTERS[code], row.pk, name, values, **_by(desk, by))


def _by(desk, name):
    return desk.by(name) if name else {"actor": system_user(), "now": desk.now}


def control(desk, name, first=date(2019, 6, 1), last=None):
    chosen = [each for each in CONTROLS if each.id == name]
    return run_controls(first, last or desk.now.date(), desk.now, chosen)[0]


def judge(desk):
    figures = {"low": Decimal(350), "high": Decimal(355), "metric": "bids-and-offers", "reason": "Thin."}
    judgment = propose_judgment("small", desk.day, "barge", **figures, **desk.by("reporter"))
    return review_judgment(judgment, agree=True, **desk.by("editor"))


def tamper(row, change=""):
    table = row._meta.db_table
    with guards_down():
        execute(f"{f'UPDATE {table} SET {change}' if change else f'DELETE FROM {table}'} WHERE id = {row.pk}")
    return row


def run_badly(desk):
    """Four days to LAST: the third is missed, no one is authorised or verified, and two prices are edited."""
    for day in (DAY, DAY + timedelta(1), LAST):
        desk.go_to(day)
        desk.trade()
        desk.publish()
    for day in (DAY, LAST):
        tamper(Price.objects.get(series="cargo", day=day), "value = '1.00'")


def run_well(desk):
    """One published day, and all that the compliance office should do around it."""
    for user, deputy in (("reporter", "editor"), ("editor", "supervisor"), ("supervisor", "editor")):
        enter(
            desk, "authorisations", "compliance", user=user, market="small", deputy=deputy, basis="Trained."
        )
    for name in ("reporter", "editor", "supervisor", "director", "chair", "compliance", "admin"):
        enter(desk, "attestations", name)
    desk.trade()
    checks.one_source(desk)
    checks.send(
        desk,
        *(f"R{n},{{day}} 15:4{n},Rowan,cargo,deal,402,10000,{{start}},{{end}},Oak,Yew{n}" for n in (5, 6)),
    )
    case = cases.hold(desk)
    cases.decide(desk, case)
    review_case(case, approve=True, **desk.by("director"))
    for party in Party.objects.filter(submissions__isnull=False).distinct():
        cases.verified(desk, party)
    banned = sources.add_company("Larch", **desk.by("reporter"))
    asked = suspensions.request_suspension(banned, start=DAY, end=None, reason="False.", **desk.by("editor"))
    suspensions.review_suspension(asked, approve=True, **desk.by("director"))
    judge(desk)
    desk.publish()
    correct(desk, "japan", figure("441", "441"))
    _oversee(desk)
    row = consulting.drafted(desk, consulting.RENAME)
    consulting.back_test(desk, row)
    row = consulting.announced(desk, row)
    consulting.comment(desk, row)
    consulting.comment(desk, row, "In confidence.", confidential=True)
    consulting.decided(desk, consulting.closed(desk, row))
    desk.go_to(desk.day, time(12))


def _oversee(desk):
    review = annual_reviews.open_review("small", **desk.by("editor"))
    review = annual_reviews.write_findings(review, findings="Fit.", changes_needed=False, **desk.by("editor"))
    annual_reviews.approve_review(review, written_at=review.reviewed_at, **desk.by("director"))
    row = enter(desk, "complaints", None, **SENDER, market="cargo", day=DAY)
    step(desk, "complaints", row, "acknowledge", "compliance", investigator="chair")
    step(desk, "complaints", row, "answer", "chair", outcome="not-upheld", answer="It stands.")
    row = enter(desk, "pressure", "reporter", company="A trader", day=DAY, text="Threats.")
    step(desk, "pressure", row, "close", "compliance", review="Warned.")
    row = enter(desk, "gifts", "reporter", company="Alder", day=DAY, worth="£20", fate="kept", text="Lunch.")
    step(desk, "gifts", row, "review", "compliance", review="Modest.")
    row = enter(desk, "spot-checks", "director", first=DAY, last=DAY, size=2)
    step(desk, "spot-checks", row, "conclude", "director", result="sound", review="Sound.")
    row = enter(desk, "simulations", "director", market="cargo", day=DAY, due_on=DAY + timedelta(7))
    for name, value in (("reporter", 401), ("editor", 404)):
        step(desk, "simulations", row, "answer", name, value=Decimal(value), reasoning="The last deal.")
    step(desk, "simulations", row, "close", "director")
    days = {"first": date(2018, 6, 1), "last": date(2019, 5, 31), "completed_on": date(2019, 6, 20)}
    row = enter(desk, "external-audits", "compliance", firm="Auditors", opinion="Clean.", **days)
    step(desk, "external-audits", row, "publish", "compliance", published_on=DAY, published_where="Our site")
    with act(**desk.by("compliance"), reason="Raised and closed"):
        Alert.objects.create(
            pattern="walking",
            methodology="small",
            region="europe",
            market="cargo",
            first_day=DAY,
            last_day=DAY,
            raised_at=desk.now,
            closed_at=desk.now,
            due_at=desk.now + timedelta(5),
        )
