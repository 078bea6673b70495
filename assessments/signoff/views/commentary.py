"""Writing a region's market commentary."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.models import STAFF
from accounts.pages import attempt
from accounts.rights import Scope
from assessments.runs.services.days import Day
from assessments.runs.services.prices import changes_on
from assessments.runs.services.signers import signer_warnings
from assessments.runs.views import region_day, region_frame
from assessments.signoff.models import Commentary
from assessments.signoff.services.commentary import WRITERS, write_commentary
from assessments.signoff.services.signing import standing_sign_offs

_MOST_PRICES = 14


class CommentaryForm(forms.Form):
    replaces = forms.IntegerField(widget=forms.HiddenInput, required=False)
    text = forms.CharField(
        label="Commentary",
        required=False,
        widget=forms.Textarea(attrs={"class": "long", "autofocus": True}),
        help_text="Plain text, with an empty line between paragraphs. It is published, so name no source.",
    )


@allow(*STAFF, post=WRITERS)
def commentary(request: DeskRequest, methodology: str, day: date, region: str) -> HttpResponse:
    assessed = region_day(request, methodology, day, region)
    form = CommentaryForm(request.POST if request.method == "POST" else None)

    def write(**by: Any) -> None:
        write_commentary(methodology, day, region, **form.cleaned_data, **by)

    if form.is_bound and attempt(request, form, write, "The commentary is saved."):
        return redirect(request.path)
    written = Commentary.objects.filter(region=region).select_related("written_by").order_by("-day", "-pk")
    versions = list(written.filter(**assessed.key))
    current = versions[0] if versions else None
    if not form.is_bound:
        form = CommentaryForm(initial={"text": current.text if current else ""})
    frame = region_frame(request, assessed, region)
    context = {
        "form": form,
        "current": current,
        "earlier": versions[1:],
        "overtaken": form.is_bound and current and form.cleaned_data.get("replaces") != current.pk,
        "previous": written.filter(methodology=methodology, day__lt=day).first(),
        "prices": _main_prices(assessed, region),
        "signed": standing_sign_offs(assessed).get(region),
        "signer_warnings": signer_warnings(assessed, [region], request.user),
        "may_write": not frame["published"]
        and request.rights.has(*WRITERS, scope=Scope(methodology, region)),
    }
    return render(request, "assessments/signoff/commentary.html", frame | context)


def _main_prices(day: Day, region: str) -> list[tuple[Any, ...]]:
    """Return the prices shown beside the commentary: the region's headlines, then its most traded."""
    headlines, changes = day.methodology.report.headlines, changes_on(day)
    fronts = {price.series: price for price in reversed(day.assessment.prices) if price.value is not None}
    chosen = [
        price
        for code, price in reversed(fronts.items())
        if day.series(code).region == region and (code in headlines or day.series(code).is_assessed)
    ]
    chosen.sort(key=lambda price: (price.series not in headlines, -price.data.deals))
    return [(day.series(p.series), p, changes.get((p.series, p.period))) for p in chosen[:_MOST_PRICES]]
