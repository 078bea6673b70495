"""The page on which a writer rewords or confirms a text that names a source, whichever form it came from."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from assessments.common.confirmed_names import FIELD, Confirmation, confirming


class ConfirmNamesMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with confirming(lambda: request.POST.getlist(FIELD)) as confirmation:
            response = self.get_response(request)
        return _ask(request, confirmation) if confirmation.named else response


def _ask(request: HttpRequest, confirmation: Confirmation) -> HttpResponse:
    """It sends the whole form again, with the refused text open for editing."""
    # The page says it all, so a refusal that the view left as a message is dropped.
    list(messages.get_messages(request))
    refused, ticked = confirmation.text.split(), request.POST.getlist(FIELD)
    sent = [
        (name, value, _holds(value, refused))
        for name, values in request.POST.lists()
        if name not in (FIELD, "csrfmiddlewaretoken")
        for value in values
    ]
    context = {
        "text": confirmation.text,
        "is_editable": any(is_refused for _, _, is_refused in sent),
        "sent": sent,
        "files": list(request.FILES.items()),
        "named": confirmation.named,
        "ticked": ticked,
    }
    return render(request, "assessments/public_text/confirm.html", context)


def _holds(value: str, words: list[str]) -> bool:
    """The check may have been given only the new lines of a long text."""
    return set(words) <= set(value.split())
