"""Closing many gaps at once, from a page that may be out of date."""

from collections.abc import Sequence
from datetime import datetime

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.rights import require
from accounts.texts import clean_text
from assessments.core.results import Price
from assessments.judgments.services.later_deals import reopened_gaps
from assessments.judgments.services.rulings import close_gaps
from assessments.runs.services.days import Day
from assessments.runs.services.running import open_day
from ledger.recording import act


def close_seen_gaps(seen: Day, gaps: Sequence[Price], *, reason: str, actor: User, now: datetime) -> int:
    """Close these gaps of the run that the editor saw. If one has changed since, none is closed."""
    with act(actor=actor, now=now, reason=clean_text(reason, "a reason")):
        require(actor, Role.EDITOR)
        if not gaps:
            raise Refused("Choose the gaps to close.")
        current = open_day(seen.run.methodology, seen.date, now=now)
        prices = {(price.series, price.period): price for price in current.assessment.prices}
        closed = {key for key, price in prices.items() if price.not_assessed} - reopened_gaps(current)
        changed = [
            f"{seen.series(gap.series).name}, {gap.period.spoken}"
            for gap in gaps
            if prices.get(key := (gap.series, gap.period)) != gap and key not in closed
        ]
        if changed:
            raise Stale("Nothing was closed, since these have changed since you looked:", changed)
        closing = [(gap.series, gap.period) for gap in gaps]
        return close_gaps(
            seen.run.methodology, seen.date, closing, reason=reason, run=seen.run.pk, actor=actor, now=now
        )
