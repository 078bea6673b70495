"""For a page with several forms. Each sends its name as `action`."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from accounts.access import DeskRequest
from accounts.pages import attempt


class Actions:
    def __init__(self, request: DeskRequest) -> None:
        self.request, self.done, self.tried = request, False, False

    def data(self, name: str) -> QueryDict | None:
        posted = self.request.POST
        return posted if self.request.method == "POST" and posted.get("action") == name else None

    def offer(self, form: forms.BaseForm, service: Callable[..., Any], done: str) -> forms.BaseForm:
        """If this is the form that was sent, call the service with its fields, or with its `arguments()`."""

        def call(**by: Any) -> None:
            service(**(form.arguments() if hasattr(form, "arguments") else form.cleaned_data), **by)

        if form.is_bound:
            self.tried, self.done = True, attempt(self.request, form, call, done)
        return form

    def respond(self, template: str, context: dict[str, Any]) -> HttpResponse:
        if self.done:
            return redirect(self.request.path)
        if self.request.method == "POST" and not self.tried:
            words = "That was not done: it is not open to you, or the record has changed since you looked."
            messages.error(self.request, words)
        elif self.tried:
            messages.error(self.request, "Nothing was recorded. See the form below.")
        return render(self.request, template, context)
