"""Whether a methodology lets a correction be made at all."""

from datetime import datetime

from django.db.models import Min

from accounts.models import STAFF
from accounts.rights import Rights
from assessments.core.methodology import Methodology
from assessments.runs.models import Price
from compliance.corrections.models import GROUNDS, NEW_INFORMATION
from reports.revisions.services.fixes import Fix, MistypedField, MistypedValue, Target
from reports.revisions.services.reassessing import Impact


def refusal_of(target: Target, ground: str, fix: Fix) -> str:
    """Why the rule of the price's own methodology forbids it, quoting the rule. Empty if it does not."""
    rules = target.day.methodology
    if ground == NEW_INFORMATION:
        return _quoting(rules, "Information learned after publication is never a ground.")
    if late := _learned_later(target, fix):
        return _quoting(rules, f"{late} That is new information, whatever ground is claimed.")
    return _not_a_ground(rules, ground)


def refusal_elsewhere(impact: Impact, ground: str) -> str:
    """A shared value is each methodology's own input, so each whose prices it moves must allow the ground."""
    if not isinstance(impact.fix, MistypedValue):
        return ""
    wrong = impact.fix.as_read(impact.target.day)
    readers = (
        each.day.methodology for each in impact.days if each.revisions and wrong in each.day.facts.values
    )
    return next(filter(None, (_not_a_ground(rules, ground) for rules in readers)), "")


def _not_a_ground(rules: Methodology, ground: str) -> str:
    if ground in rules.corrections.grounds:
        return ""
    return _quoting(rules, f"{rules.name} does not allow a correction for {GROUNDS[ground]}.")


def _quoting(rules: Methodology, why: str) -> str:
    return f"{why} The rule of {rules.code} {rules.version} is: “{rules.corrections.rule}”"


def _learned_later(target: Target, fix: Fix) -> str:
    """Whether the fix rests on data that arrived after publication. The desk's own edits do not count."""
    issued: datetime = Price.objects.filter(**target.day.key).aggregate(at=Min("published_at"))["at"]
    if isinstance(fix, MistypedField):
        if fix.submission.received_at > issued:
            return "The submission was received after publication."
        for row in fix.submission.amendments.filter(amended_at__gt=issued).select_related("amended_by"):
            if fix.field in row.changes and (row.imported_id or not Rights(row.amended_by).has(*STAFF)):
                return "A new version of that field was received after publication."
    if isinstance(fix, MistypedValue):
        versions = fix.entered.history.all()
        if not versions.filter(received_at__lte=issued).exists():
            return "The value was received after publication."
        if versions.filter(received_at__gt=issued, imported__isnull=False).exists():
            return "A new version of the value was received after publication."
    return ""
