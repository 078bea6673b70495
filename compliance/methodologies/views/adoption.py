"""An admin's choice of the desk's methodologies: adopting a file or a built-in one, and removing one."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import DeskRequest, allow
from accounts.errors import Refused
from accounts.models import Role
from accounts.pages import attempt
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.loading import MAX_BYTES, parse_methodology, read_methodology
from assessments.methodologies.unused import unused
from assessments.rulebooks.services import versions as rulebooks
from compliance.consultations.services.upgrade_offers import offers_for
from compliance.consultations.services.upgrade_texts import adopt_builtin
from compliance.methodologies.services import remove_methodologies, use_of

_SHOWN = 20


class UploadForm(forms.Form):
    file = forms.FileField(label="Methodology file", widget=forms.FileInput(attrs={"accept": ".toml"}))


@allow(Role.ADMIN, post=(Role.ADMIN,))
def adopt(request: DeskRequest) -> HttpResponse:
    """A file is checked first. The page then sends back the text that was checked, to be adopted."""
    context: dict[str, Any] = {}
    form, catalogue = UploadForm(), rulebooks.desk_catalogue()

    def check(*, actor: Any, now: Any) -> None:
        file = form.cleaned_data["file"]
        rules = read_methodology(file.read(MAX_BYTES + 1), file.name)
        known = rulebooks.check_adoption(rules, actor=actor)
        if known and rules.code in catalogue.methodologies:
            raise Refused(f"{known} is valid, and is already on record.")
        context.update(rules=rules, notes=unused(rules), first_series=list(rules.series.values())[:_SHOWN])

    def put_in_force(**by: Any) -> None:
        context["adopted"] = rulebooks.adopt(parse_methodology(request.POST["source"], "The file"), **by)

    if "source" in request.POST:
        if attempt(request, None, put_in_force, "The methodology is adopted."):
            return redirect("methodology", context["adopted"].code, context["adopted"].version)
    elif "builtin" in request.POST:
        attempt(request, None, partial(adopt_builtin, request.POST["builtin"]), "The methodology is adopted.")
        return redirect(request.path)
    elif "remove" in request.POST:
        remove = partial(remove_methodologies, request.POST.getlist("codes"))
        attempt(request, None, remove, "Removed from the desk and the public site.")
        return redirect(request.path)
    elif request.method == "POST":
        attempt(request, form := UploadForm(request.POST, request.FILES), check)
    builtin, own = builtin_catalogue(), catalogue.methodologies
    context |= {
        "form": form,
        "offers": offers_for(request.rights),
        "on_desk": [(catalogue.versions(code)[-1], use_of(code)) for code in own],
        "spare": [builtin.versions(code)[-1] for code in builtin.methodologies if code not in own],
    }
    context["may_remove"] = len(own) > 1 and not all(use for _, use in context["on_desk"])
    return render(request, "compliance/methodologies/methodology_adopt.html", context)
