"""Evidence packs, receipts and consistency proofs."""

from collections.abc import Callable
from tempfile import TemporaryFile
from typing import IO, Any

from django.contrib.auth.models import User
from django.db.models import Max, QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from accounts.access import DeskRequest, allow, public
from accounts.errors import Forbidden, Refused
from accounts.models import READERS
from accounts.pages import attempt, page_of
from accounts.rights import Rights
from assessments.common.files import download
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.runs.models import Price
from compliance.evidence.filters import EvidencePackFilters
from compliance.evidence.forms import ConsistencyForm, ExportForm
from compliance.evidence.models import EvidencePack
from compliance.evidence.services.packs import EXPORTERS, MOST_DAYS_ONLINE, export_pack, exportable
from compliance.evidence.services.proofs import checkpoint_at, consistency_between, receipt_for
from ledger.checkpoints import desk_keyring
from ledger.errors import RecordError
from reports.editions.models import Edition


def send_pack(export: Callable[[IO[bytes]], EvidencePack]) -> FileResponse:
    """The desk keeps no copy: the file is gone once it has been sent."""
    out = TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        pack = export(out)
    except BaseException:
        out.close()
        raise
    out.seek(0)
    return FileResponse(out, as_attachment=True, filename=pack.filename, content_type="application/zip")


def readable_packs(rights: Rights) -> QuerySet[EvidencePack]:
    """Someone authorised for only some markets sees only their own exports."""
    packs = EvidencePack.objects.defer("files").order_by("-pk")
    if len(exportable(rights)) == len(desk_catalogue().methodologies):
        return packs
    return packs.filter(exported_by=rights.user.pk)


@allow(*EXPORTERS, post=EXPORTERS)
def packs(request: DeskRequest) -> HttpResponseBase:
    codes = exportable(request.rights)
    latest = Edition.objects.filter(methodology__in=codes).aggregate(day=Max("day"))["day"]
    initial = {"first": request.GET.get("for", latest), "methodology": request.GET.get("methodology")}
    form = ExportForm(
        request.POST if request.method == "POST" else None, initial=initial, methodologies=codes
    )
    sent: list[FileResponse] = []

    def export(**by: Any) -> None:
        asked = form.cleaned_data
        days = asked["first"], asked["last"] or asked["first"]
        about = {"methodology": asked["methodology"], "purpose": asked["purpose"], **by}
        sent.append(send_pack(lambda out: export_pack(out, *days, channel=EvidencePack.Channel.WEB, **about)))

    if form.is_bound and attempt(request, form, export):
        return sent[0]
    found = readable_packs(request.rights)
    people = User.objects.filter(pk__in=found.values("exported_by")).order_by("username")
    filters = EvidencePackFilters(request.GET, found, person=people.values_list("username", "username"))
    context = {
        "form": form,
        "latest": latest,
        "most_days": MOST_DAYS_ONLINE,
        "filters": filters,
        "page": page_of(request, filters.qs.select_related("exported_by")),
    }
    return render(request, "compliance/evidence/packs.html", context)


def send_receipt(price: Price, rights: Rights) -> HttpResponse:
    return download(receipt_for(price, rights), f"receipt-{price.series}-{price.day}-{price.pk}.json")


@allow(*READERS)
def receipt(request: DeskRequest, pk: int) -> HttpResponse:
    try:
        return send_receipt(get_object_or_404(Price, pk=pk), request.rights)
    except Forbidden:
        raise
    except (Refused, RecordError) as error:
        raise Http404(str(error)) from None


def send_consistency(earlier: int, later: int | None) -> HttpResponse:
    old, new = checkpoint_at(earlier), checkpoint_at(later)
    return download(consistency_between(old, new), f"consistency-{old.size}-{new.size}.json")


@public
@require_safe
def consistency(request: HttpRequest) -> HttpResponse:
    form = ConsistencyForm(request.GET or None)
    if form.is_valid():
        try:
            return send_consistency(**form.cleaned_data)
        except (Refused, RecordError) as error:
            form.add_error(None, str(error))
    context = {"form": form, "keys": desk_keyring().keys}
    return render(
        request, "compliance/evidence/consistency.html", context, status=400 if form.errors else 200
    )


@public
@require_safe
def keys_text(request: HttpRequest) -> HttpResponse:
    """As `verify-pack --key` reads them."""
    return HttpResponse(
        str(desk_keyring()), "text/plain; charset=utf-8", headers={"Cache-Control": "no-cache"}
    )
