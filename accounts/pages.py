"""What every page that lists records or calls a service needs."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from accounts.access import DeskRequest
from accounts.errors import Refused
from accounts.posts.outcome import outcome_of
from ledger.errors import RecordError

PAGE_SIZE = 50
MOST_COUNTED = 5000


def attempt(
    request: DeskRequest, form: forms.BaseForm | None, service: Callable[..., Any], done: str = ""
) -> bool:
    """Call `service(actor=, now=)` if the form is valid, and say whether it went through.

    A refusal goes on the form, so that what was typed is not lost; with no form, it is a message.
    Every view that acts must do so through this: it is how `accounts.posts` knows what became of the form.
    """
    outcome = outcome_of(request)
    if form is not None and not form.is_valid():
        outcome.refused |= form.is_bound
        return False
    try:
        service(actor=request.user, now=timezone.now())
    except (Refused, RecordError, ValueError) as error:
        # Only errors that were written for a user: any other is a fault of ours, and must be seen as one.
        if not isinstance(error, Refused | RecordError) and not getattr(error, "fit_to_show", False):
            raise
        outcome.refused = True
        if form is None:
            messages.error(request, str(error))
        else:
            form.add_error(None, str(error))
        return False
    outcome.accepted = True
    if done:
        messages.success(request, done)
    return True


def page_of(request: HttpRequest, rows: Any) -> "Page[Any]":
    """The page that `?page=` asks for; `parts/pager.html` draws its links."""
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))


def long_page_of(request: HttpRequest, rows: Any, counted: QuerySet[Any], most: int = 0) -> "Page[Any]":
    """For a list that grows with the years. `counted` has the same rows, in whatever order is quickest.

    Counting stops at `most`, or past the page asked for. If it stopped, the paginator says `over` how many.
    """
    asked = request.GET.get("page", "")
    most = max(most or MOST_COUNTED, PAGE_SIZE * int(asked) if asked.isdecimal() and len(asked) < 10 else 0)
    paginator: Any = Paginator(rows, PAGE_SIZE)
    paginator.count = counted.values("pk")[: most + 1].count()
    paginator.over = most if paginator.count > most else None
    return paginator.get_page(asked)
