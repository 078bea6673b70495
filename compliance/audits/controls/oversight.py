"""Controls on the compliance office's own duties."""

from datetime import date

from django.db.models import Count, Q

from accounts.models import Role
from assessments.methodologies.impact import months_after
from compliance.audits.controls.window import Checks, Window, every, examined
from compliance.registers.models import Complaint, ExternalAudit, Pressure, Simulation, SpotCheck
from compliance.registers.services.complaint_rules import appeal_by, assigned_at, involvement_in
from compliance.registers.services.oversight import PUBLISH_MONTHS
from compliance.registers.services.sampling import draw
from compliance.registers.services.simulations import LEAST_ANSWERS
from compliance.surveillance.models import Alert


def surveillance(window: Window) -> Checks:
    """One that is open and not yet due is no evidence either way."""
    alerts = Alert.objects.filter(raised_at__lte=window.end).exclude(closed_at__lt=window.start)
    for alert in alerts.order_by("pk").iterator():
        late = min(alert.closed_at or window.end, window.end) > alert.due_at
        if late or alert.closed_at:
            yield examined(alert, f"Alert {alert.pk} ({alert.pattern})", {"was not closed in time.": late})
    for row in Pressure.objects.filter(entered_at__lte=window.end).exclude(reviewed_at__lt=window.start):
        late = window.is_late(row.due_on, row.reviewed_at)
        if late or row.reviewed_at:
            faults = {
                f"was not closed by {row.due_on}.": late,
                "was closed by the person who made it.": row.reviewed_by_id == row.entered_by_id,
            }
            yield examined(row, str(row).capitalize(), faults)
        if row.reviewed_by and row.is_about(row.reviewed_by):
            found = examined(row, str(row).capitalize(), {"was closed by someone whom it names.": True}, 0)
            yield found._replace(about=row.reviewed_by_id)


def spot_checks(window: Window) -> Checks:
    if not window.began:
        return
    began, policy, done = min(window.began.values()), window.policy, list[date]()
    for row in SpotCheck.objects.filter(reviewed_at__lte=window.end):
        assert row.reviewed_at
        done.append(row.reviewed_at.date())
        if row.reviewed_at >= window.start:
            again = draw(row.first, row.last, row.size, row.seed, row.entered_at)
            faults = {
                "has a sample that its seed does not give.": again != (row.sample, row.population),
                "was not made by a director.": not window.roles.held(
                    row.reviewed_by_id, row.reviewed_at, Role.DIRECTOR
                ),
            }
            yield examined(row, str(row).capitalize(), faults)
    yield from window.kept_up(None, "A spot check", done, began, every(policy.spot_check_days))
    taken = Simulation.objects.annotate(n=Count("answers__entered_by", distinct=True)).filter(
        n__gte=LEAST_ANSWERS
    )
    closed = [row.reviewed_at.date() for row in taken if row.reviewed_at]
    yield from window.kept_up(None, "A simulation", closed, began, every(policy.simulation_days))


def complaints(window: Window) -> Checks:
    live = Q(answered_at=None) | Q(answered_at__gte=window.start) | Q(decided_at__gte=window.start)
    live |= Q(appealed_at__isnull=False, decided_at=None)
    for row in Complaint.objects.filter(live, received_on__lte=window.last):
        faults = {
            f"was not acknowledged by {row.acknowledge_by}.": window.is_late(
                row.acknowledge_by, row.acknowledged_at
            ),
            f"was not answered by {row.answer_by}.": window.is_late(row.answer_by, row.answered_at),
            "was not answered in writing.": row.answered_at and not row.answer.strip(),
            "was closed while it could still be appealed.": (
                row.answered_at and not row.appealed_at and row.state != "answered"
            ),
            "had an appeal that was not decided in time.": (
                row.appealed_at and window.is_late(appeal_by(row), row.decided_at)
            ),
        }
        if row.acknowledged_at or any(faults.values()):
            yield examined(row, str(row).capitalize(), faults)
        if row.answered_at:
            yield from _independence(row)


def _independence(row: Complaint) -> Checks:
    behind = involvement_in(row)
    rulings = (
        ("was answered", row.answered_by, row.answered_at, assigned_at(row), None),
        ("had its appeal decided", row.decided_by, row.decided_at, row.appealed_at, row.answered_by),
    )
    for did, user, at, since, before in rulings:
        if user and at:
            involved = user == before or behind.of(user.pk, at, since) or row.is_about(user)
            found = examined(row, str(row).capitalize(), {f"{did} by someone involved.": involved}, 0)
            yield found._replace(about=user.pk)


def external_audit(window: Window) -> Checks:
    rows = list(ExternalAudit.objects.filter(completed_on__lte=window.end.date()))
    for row in rows:
        due = months_after(row.completed_on, PUBLISH_MONTHS)
        if (row.published_on or date.max) >= window.first:
            faults = {f"was not published by {due}.": window.is_late(due, row.published_on)}
            yield examined(row, str(row).capitalize(), faults)
    if window.began or rows:
        done, since = [row.completed_on for row in rows], min(window.began.values(), default=window.opened)
        yield from window.kept_up(None, "An external audit", done, since, lambda day: months_after(day, 12))
