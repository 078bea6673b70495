"""The public pages of consultations. They show only what has been announced."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_http_methods, require_safe

from accounts.access import DeskRequest, public
from accounts.limits import client_address, seconds_to_wait
from accounts.models import STAFF
from accounts.pages import attempt, page_of
from accounts.rights import Scope, system_user
from assessments.common.files import download
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.consultations.filters import ConsultationFilters
from compliance.consultations.forms import CommentForm
from compliance.consultations.models.consultations import TAKES_COMMENTS, Consultation
from compliance.consultations.services.annual_reviews import last_reviews
from compliance.consultations.services.backtests import summary_of
from compliance.consultations.services.comments import add_comment, receipt_words
from compliance.consultations.services.wording import STANDINGS, announced, standing

_CHARTED = 4


@public
@require_safe
def consultations(request: DeskRequest) -> HttpResponse:
    catalogue, now, reviewed = desk_catalogue(), timezone.now(), last_reviews()
    names = {code: catalogue.versions(code)[-1].name for code in catalogue.methodologies}
    filters = ConsultationFilters(request.GET, announced(), methodology=names.items())
    listed = [
        (row, names[row.methodology], standing(row, now), STANDINGS[standing(row, now)])
        for row in filters.qs.order_by("-announced_at", "-pk")
    ]
    listed.sort(key=lambda item: item[2] != "open")
    context = {"filters": filters, "page": page_of(request, listed)}
    context["reviews"] = [(name, reviewed.get(code)) for code, name in names.items()]
    return render(request, "compliance/consultations/list.html", context)


@public
@require_http_methods(["GET", "HEAD", "POST"])
def consultation(request: DeskRequest, pk: int) -> HttpResponse:
    row, now = get_object_or_404(announced(), pk=pk), timezone.now()
    context: dict[str, Any] = {
        "row": row,
        "standing": standing(row, now),
        "standing_words": STANDINGS[standing(row, now)],
        "notice": row.outcome or row.announcement,
        "staff": request.rights.has(*STAFF, scope=Scope(row.methodology)),
    }
    seconds = 0
    if request.method == "POST":
        form = context["form"] = CommentForm(request.POST)
        if form.is_valid() and (seconds := seconds_to_wait("comment", client_address(request), now)):
            form.add_error(None, "Too many comments have come from your address. Send it again in a minute.")

        def send(**by: Any) -> None:
            context["sent"] = add_comment(row, **form.cleaned_data, actor=system_user(), now=now)

        if attempt(request, form, send):
            return redirect(f"{request.path}?receipt={context['sent'].receipt}")
    elif number := request.GET.get("receipt"):
        return _receipt(request, row, number)
    elif row.stage in TAKES_COMMENTS:
        context["form"] = CommentForm()
    if row.announced_backtest and not row.ended_at:
        moved = [effect for effect in summary_of(row.announced_backtest).effects if effect.largest]
        charted = [effect for effect in moved if effect.unit == moved[0].unit][:_CHARTED]
        context["moves"] = [(effect.name, effect.front_moves) for effect in charted]
        context["unit"] = charted[0].unit if charted else ""
    response = render(
        request, "compliance/consultations/public.html", context, status=429 if seconds else 200
    )
    if seconds:
        response["Retry-After"] = seconds
    return response


def _receipt(request: DeskRequest, row: Consultation, number: str) -> HttpResponse:
    """As the comment now stands. It shows nothing that was typed, so the number opens no secret."""
    comment = get_object_or_404(row.comments, receipt=number.replace("\0", ""))
    context = {"row": row, "receipt": receipt_words(comment), "emailed": bool(comment.email)}
    response = render(request, "compliance/consultations/receipt.html", context)
    add_never_cache_headers(response)
    return response


@public
@require_safe
def proposed_text(request: DeskRequest, pk: int) -> HttpResponse:
    """The draft as it was announced."""
    row = get_object_or_404(announced(), pk=pk)
    assert row.announced_draft
    return download(row.announced_draft.source.encode(), f"{row.methodology}-consultation-{pk}.toml")
