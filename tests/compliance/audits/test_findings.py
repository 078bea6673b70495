"""What an audit accuses people of, which findings it opens, and how it shows them."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from accounts.errors import Forbidden, Refused
from accounts.services import set_role
from assessments.access.models import Recusal
from compliance.audits.models import AuditFinding
from compliance.audits.services.requests import audit_now
from compliance.registers.models import Authorisation
from ledger.recording import act
from tests.assessments.signoff.support import said, send
from tests.compliance.audits.support import control, enter, step
from tests.compliance.corrections.support import NEXT, approve, ask, figure, publish_days
from tests.desk import DAY
from tests.reports.pdf.reading import words


def audit(desk, *period, only=()):
    return audit_now(
        *period, only=only, actor=desk.users["compliance"], clock=lambda: desk.by("chair")["now"]
    )


def bid(desk, ref):
    send(desk, f"{ref},{{day}} 10:00,Alder,barge,bid,350,,,,,")


def despite(desk):
    return [each["text"] for each in control(desk, "conflicts")["findings"] if "despite" in each["text"]]


def slip(desk, row, **values):
    with act(**desk.by("admin"), reason="A slip"):
        for name, value in values.items():
            setattr(row, name, value)
        row.save()


@pytest.mark.parametrize("by_interest", [False, True])
def test_work_before_a_recusal_and_after_its_lift_is_no_conflict(desk, by_interest):
    bid(desk, "B1")
    if by_interest:
        interest = enter(desk, "interests", "reporter", market="barge", text="Shares.")
        step(desk, "interests", interest, "recuse", "compliance", review="A conflict.")
    else:
        enter(desk, "recusals", "reporter", user="reporter", market="barge", reason="Shares.")
    recusal = step(desk, "recusals", Recusal.objects.get(), "lift", "compliance", lifted_because="Sold.")
    bid(desk, "B2")
    between = desk.by("admin")["now"]
    bid(desk, "B3")
    assert despite(desk) == []
    slip(desk, recusal, lifted_at=between)
    assert f"reporter entered data in barge for {DAY}, despite {recusal}." in despite(desk)
    assert control(desk, "conflicts")["findings"][-1]["record"].endswith(f" {desk.submission('B2').pk}")


def test_a_director_cannot_resolve_a_finding_about_their_own_approval(desk):
    publish_days(desk)
    enter(desk, "interests", "director", market="japan", text="Shares.")
    approve(desk, ask(desk, "japan", figure("441", "441")), "director")
    audit(desk, only=["conflicts"])
    row = AuditFinding.objects.get(text__startswith="director approved a correction in japan")
    with pytest.raises(Forbidden, match="about you"):
        step(desk, "findings", row, "resolve", "director", resolution="Fine.")
    with pytest.raises(Forbidden, match="about you"):
        step(desk, "findings", row, "assign", "director", owner="chair", due_on=NEXT)
    with pytest.raises(Refused, match="someone else must own"):
        step(desk, "findings", row, "assign", "chair", owner="director", due_on=NEXT)


def test_a_finding_about_the_compliance_officer_goes_to_a_director(desk):
    set_role(desk.users["compliance"], "reporter", **desk.by("admin"))
    audit(desk, only=["separation"])
    assert AuditFinding.objects.get().owner.username == "director"


def test_an_authorisation_that_is_renewed_during_a_day_leaves_no_gap(desk):
    terms = {"user": "reporter", "market": "small", "deputy": "editor", "basis": "Trained."}
    enter(desk, "authorisations", "compliance", **terms)
    bid(desk, "B1")
    step(desk, "authorisations", Authorisation.objects.get(), "end", "compliance", ended_because="Renewed.")
    enter(desk, "authorisations", "compliance", **terms)
    bid(desk, "B2")
    assert control(desk, "assessor-authority")["status"] == "pass"


@pytest.mark.parametrize(
    ("name", "start"),
    [("assessor-authority", "reporter worked on small/europe"), ("source-standards", "Cedar had data")],
)
def test_a_breach_after_its_finding_was_resolved_opens_another(desk, visit, name, start):
    def opened(*period):
        audit(desk, *period, only=[name])
        return list(AuditFinding.objects.filter(text__startswith=start).order_by("pk"))

    publish_days(desk, DAY, NEXT)
    [first] = opened(DAY, DAY)
    step(desk, "findings", first, "resolve", "compliance", resolution="Seen to.")
    assert opened(DAY, DAY) == [first]
    # No audit had shown the second day when the first finding was resolved.
    _, second = opened()
    assert (second.state, second.text) == ("open", f"{first.text} Not covered by resolved {first}: {NEXT}.")
    assert opened() == [first, second]
    step(desk, "findings", second, "resolve", "compliance", resolution="Seen to again.")
    assert opened() == [first, second]
    publish_days(desk, NEXT + timedelta(1))
    *_, third = opened()
    assert third.text.endswith(f"resolved {second}: 2019-07-03.")
    page = said(visit("auditor").get(f"/controls/audits/{third.audit_id}/"))
    assert f"Finding {second.pk} ResolvedFinding {third.pk} Open" in page.replace("Resolved F", "ResolvedF")
    assert f"Finding {third.pk} " not in said(visit("auditor").get(f"/controls/audits/{first.audit_id}/"))


def test_the_dashboard_keeps_the_latest_period_when_an_old_one_is_audited(desk, visit, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    publish_days(desk)
    january = date(2019, 1, 1), date(2019, 1, 31)
    audit(desk, *january)
    assert "covers any day after 31 Jan 2019" in said(visit("auditor").get("/controls/"))
    current = audit(desk)
    old = audit(desk, *january)
    page = visit("auditor").get("/controls/")
    assert (page.context["audit"], page.context["is_old"]) == (current, False)
    assert dict(page.context["lines"]["Fail"]) == {DAY: current.tally["failed"]}
    latest = audit(desk, DAY, DAY)
    page = visit("auditor").get("/controls/")
    assert page.context["audit"] == latest
    assert old not in [each for each, _ in page.context["controls"][0]["trend"]]


def test_the_pdf_gives_each_findings_number_owner_state_and_resolution(desk, visit):
    publish_days(desk)
    made = audit(desk, only=["source-standards"])
    first, second = AuditFinding.objects.order_by("pk")[:2]
    step(desk, "findings", second, "assign", "compliance", owner="chair", due_on=date(2019, 7, 9))
    step(desk, "findings", first, "resolve", "director", resolution="Telephoned.")
    printed = " ".join(words(visit("auditor").get(f"/controls/audits/{made.pk}.pdf").content).split())
    mine, _, rest = printed.partition(f"{first.pk} Alder had")[2].partition(f"{second.pk} Birch had")
    assert [each for each in ("compliance", "Resolved", "Telephoned.", "director") if each not in mine] == []
    assert [each for each in ("chair", "Open, due 9 Jul") if each not in rest] == []
    # The PDF sends readers to this page for any text that it cannot print.
    assert "Telephoned." in visit("auditor").get(f"/controls/audits/{made.pk}/").text
