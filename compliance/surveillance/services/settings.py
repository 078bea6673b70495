"""Reading and changing the patterns' thresholds."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.texts import clean_text
from assessments.sources.services.policy import require_setter
from compliance.surveillance.models import AlertThresholds
from compliance.surveillance.patterns.thresholds import PARAMETERS, Thresholds
from ledger.recording import act


def standing_row() -> AlertThresholds | None:
    return AlertThresholds.objects.select_related("set_by").order_by("pk").last()


def thresholds_in(row: AlertThresholds | None) -> Thresholds:
    return _typed(row.figures if row else {})


def _typed(figures: Mapping[str, Any]) -> Thresholds:
    known = ((name, Decimal(figure)) for name, figure in figures.items() if name in PARAMETERS)
    typed: dict[str, Any] = {name: int(value) if PARAMETERS[name].whole else value for name, value in known}
    return Thresholds(**typed)


def figures_of(limits: Thresholds, pattern: str | None = None) -> dict[str, str]:
    """As text, for the record: all of them, or one pattern's."""
    chosen = (item for item in asdict(limits).items() if pattern in (None, PARAMETERS[item[0]].pattern))
    return {name: f"{Decimal(value):f}" for name, value in chosen}


def set_thresholds(
    changes: Mapping[str, int | Decimal], *, reason: str, seen: int | None = None, actor: User, now: datetime
) -> AlertThresholds:
    """`seen` is the id of the row that the person was looking at: 0 for the defaults."""
    reason = clean_text(reason, "a reason")
    with act(actor=actor, now=now, reason=reason):
        require_setter(actor)
        row = standing_row()
        if seen not in (None, row.pk if row else 0):
            raise Stale("The thresholds have been changed since you opened them. Load them again.")
        if unknown := sorted(set(changes) - set(PARAMETERS)):
            raise Refused("There are no such thresholds:", unknown)
        if faults := [fault for name, value in changes.items() if (fault := _fault(name, Decimal(value)))]:
            raise Refused("These are out of range:", faults)
        before = thresholds_in(row)
        after = _typed(asdict(before) | dict(changes))
        if after == before:
            raise Refused("Nothing was changed.")
        return AlertThresholds.objects.create(
            figures=figures_of(after), reason=reason, set_by=actor, set_at=now
        )


def _fault(name: str, value: Decimal) -> str:
    rule = PARAMETERS[name]
    if value.is_finite() and rule.least <= value <= rule.most and not (rule.whole and value % 1):
        return ""
    return f"{name}: give a {'whole ' * rule.whole}number from {rule.least} to {rule.most}."
