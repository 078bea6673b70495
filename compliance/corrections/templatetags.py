"""What a published price's page says of its corrections."""

from datetime import date
from typing import Any

from django import template

from accounts.models import STAFF
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.runs.models import Price
from compliance.corrections.models import CorrectedRun, Correction
from compliance.corrections.services.requests import corrected_rationale, scope_of_price
from reports.revisions.services.late_publication import REQUESTERS, averages_to_correct

register = template.Library()


@register.inclusion_tag("compliance/corrections/price_revisions.html", takes_context=True)
def price_revisions(
    context: template.RequestContext, methodology: str, day: date, series: Series, period: Period
) -> dict[str, Any]:
    """Subscribers see the revisions and their notices; only staff see a request."""
    key = {"methodology": methodology, "day": day, "series": series.code, "period": str(period)}
    revisions = list(Price.objects.filter(**key).select_related("run__corrected").order_by("-revision"))
    if not revisions:
        return {}
    rights, scope = context["request"].rights, scope_of_price(revisions[0])
    staff = rights.has(*STAFF, scope=scope)
    return {
        "price": revisions[0],
        "revisions": revisions if hasattr(revisions[0].run, "corrected") else [],
        "reworded": corrected_rationale(methodology, day, series.code, period),
        "staff": staff,
        "requests": Correction.objects.filter(**key).order_by("-pk") if staff else [],
        "may_request": rights.has(*REQUESTERS, scope=scope),
    }


@register.simple_tag
def reworded_rationale(methodology: str, day: date, series: Series, period: Period) -> str:
    found = corrected_rationale(methodology, day, series.code, period)
    return found.text if found else ""


@register.inclusion_tag("compliance/corrections/day_corrections.html")
def day_corrections(methodology: str, day: date) -> dict[str, Any]:
    """The notices that have changed what a day's report says."""
    revised = CorrectedRun.objects.filter(
        run__methodology=methodology, run__day=day, run__prices__isnull=False
    )
    named = Correction.objects.filter(methodology=methodology, day=day, notice__isnull=False)
    return {
        "notices": sorted({pk for rows in (revised, named) for pk in rows.values_list("notice", flat=True)})
    }


@register.inclusion_tag("compliance/corrections/averages_to_correct.html", takes_context=True)
def late_day_corrections(context: template.RequestContext, methodology: str, day: date) -> dict[str, Any]:
    """For staff: the published prices that are wrong because this day went out after them."""
    rights = context["request"].rights
    if not (rows := averages_to_correct(methodology, day, rights)):
        return {}
    asked = Correction.objects.filter(
        methodology=methodology, kind=Correction.Kind.LATE_DAY, text=str(day), state__in=Correction.OPEN
    )
    # A request names a published price of the late day's own methodology.
    own = (row for row in rows if row.before and row.methodology == methodology)
    named = next((row for row in own if rights.has(*REQUESTERS, scope=row.scope)), None)
    return {"rows": rows, "day": day, "asked": asked.first(), "named": named}
