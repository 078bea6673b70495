"""A deal or order as it is typed: new, amended or withdrawn."""

import base64
import hashlib
import re
from dataclasses import replace
from datetime import date, datetime
from difflib import get_close_matches
from typing import Any, NamedTuple

from django import forms

from accounts.posts.markup import TOKEN
from accounts.rights import Rights
from accounts.texts import MAX_TEXT
from assessments.common.typed_figures import without_thousands
from assessments.core import facts
from assessments.core.facts import COMPANIES, KINDS, TERMS, name_key
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.words import day_and_month
from assessments.runs.services.far_prices import far_prices
from assessments.sources.services.parties import MAX_NAME
from assessments.submissions.forms.typed import Markets, Words, plain_volume, read_typed
from assessments.submissions.forms.typed_times import dated
from assessments.submissions.models import Submission

CHANNELS = ("phone", "email", "messenger", "in person", "web form")
# It says that another participant has spoken, so a source neither sees nor sets it.
STAFF_TERM = "challenged"
_FIGURES = ("price", "premium", "percent", "fixed_share")
_AS_STORED = ("market", "kind", "unit", "basis", "port", "channel", "incoterm", "comment", "ref", *COMPANIES)
# All that decides what a price is worth, and what it is compared with.
_PRICING = (*_FIGURES, "market", "unit", "basis", "basis_period", "delivery", "port", "incoterm")


class FarWarning(NamedTuple):
    words: str
    figure: str  # what the box that confirms it sends back
    confirmed: bool


def _figure_token(row: facts.Submission) -> str:
    return hashlib.sha256(ascii([getattr(row, name) for name in _PRICING]).encode()).hexdigest()[:16]


def _company() -> Words:
    return Words(limit=MAX_NAME, suggestions="companies")


class SubmissionForm(forms.Form):
    """After validation, `row` is the submission as the reader understood it."""

    market = Words("Code, or a few words of its name", required=True, suggestions="markets", span=6)
    source = Words(required=True, limit=MAX_NAME, suggestions="companies")
    kind = forms.ChoiceField(choices=[(kind, kind.capitalize()) for kind in KINDS])
    price = Words("402.50, CP+5")
    volume = Words("23kt")
    period = Words("1H Aug, 11-15 Jul", label="Delivery")
    time = Words("Now")
    buyer = _company()
    seller = _company()
    port = Words(suggestions="ports")
    channel = Words(suggestions="channels")
    specs = Words("name=figure", label="Qualities", span=6)
    ref = Words("Made if empty", limit=MAX_NAME)
    incoterm = Words("The market's", suggestions="incoterms")
    comment = forms.CharField(
        required=False,
        max_length=MAX_TEXT,
        widget=forms.Textarea({"data-span": 12, "placeholder": "The source's own users can read this"}),
    )
    basis = Words(suggestions="bases")
    basis_period = Words("Delivery month")
    premium = Words()
    percent = Words("100", label="Percent of basis")
    fixed_share = Words(label="Fixed share, %")
    unit = Words("The market's", label="Price unit")
    terms = Words("heard, term, swap…", suggestions="terms")
    firm = forms.ChoiceField(choices=[("yes", "Yes"), ("no", "No")], initial="yes", required=False)
    queried = forms.CharField(required=False, widget=forms.HiddenInput)

    row: facts.Submission
    far: FarWarning | None = None

    def __init__(
        self,
        data: Any,
        *,
        rights: Rights,
        markets: Markets,
        companies: list[str],
        own: str,
        now: datetime,
        day: date | None = None,
        **options: Any,
    ) -> None:
        """`own` is the company of a contributor who is not on the staff; `companies` are those they know.

        A time of day alone is on `day`, or else on the market's present day.
        """
        super().__init__(data.copy() if data is not None else None, **options)
        self.markets, self.companies, self.own, self.now = markets, companies, own, now
        self.rights, self.day = rights, day
        if own:
            self.initial["source"], self.fields["source"].disabled = own, True
        self.known_terms = [term for term in TERMS if not (own and term == STAFF_TERM)]

    def clean(self) -> None:
        typed = {name: self.cleaned_data.get(name, "") for name in self.fields if name not in self._NOT_READ}
        typed["market"] = self.markets.code(typed["market"])
        typed["volume"] = plain_volume(typed["volume"])
        typed["comment"] = typed["comment"].replace("\r\n", "\n")
        series = self.markets.series(typed["market"])
        if not series and (several := self.markets.matches(typed["market"])):
            self.add_error("market", f"{len(several)} markets have these words. Add another, or choose one.")
        if series and typed["unit"].lower() in ("", series.unit.lower()):
            typed |= {name: without_thousands(typed[name], series) for name in ("price", "premium")}
        typed["time"] = self._time(typed["time"], series)
        if batch := read_typed(self, self.completed(typed), self.markets.catalogue):
            self.row = batch.submissions[0]
            if self.own and STAFF_TERM in self.row.terms:
                self.add_error("terms", "Tell the desk if you question a deal.")
            if self.is_repriced():
                self._query_far_price()
        self._query_new_names()

    _NOT_READ = ("queried", "revision", "reason")

    def _time(self, typed: str, series: Series | None) -> str:
        return dated(typed, series, self.now, self.day)

    def completed(self, typed: dict[str, str]) -> dict[str, str]:
        return typed

    def is_repriced(self) -> bool:
        return True

    def _query_far_price(self) -> None:
        """A confirmation covers one figure: change it, and the new one is asked about."""
        for far in far_prices([self.row], self.rights, self.markets.catalogue):
            figure = _figure_token(self.row)
            self.far = FarWarning(far.words, figure, self.data.get("confirmed") == figure)
            if not self.far.confirmed:
                self.add_error("price", "Far from the market. Change it, or confirm it.")

    def _query_new_names(self) -> None:
        """A slip in a name would make a new company for good, so a near miss is asked about, once."""
        known = {name_key(name): name for name in self.companies}
        asked = set(self.cleaned_data.get("queried", "").split())
        for field in COMPANIES:
            key = name_key(self.cleaned_data.get(field, ""))
            if not key or key in known or key in asked:
                continue
            if near := [each for each in known if each.startswith(key)] or get_close_matches(
                key, known, 1, 0.8
            ):
                names = " or ".join(known[each] for each in near[:3])
                self.add_error(field, f"Did you mean {names}? Save again to add a new company.")
                self.data["queried"] = f"{self.data.get('queried', '')} {key}"  # type: ignore[index]


class EntryForm(SubmissionForm):
    def _time(self, typed: str, series: Series | None) -> str:
        """Begun from another day's page, an empty time must not put the entry on the present day."""
        if typed or not (self.day and series and series.clocks) or self.day == series.day_of(self.now):
            return super()._time(typed, series)
        if not series.whole_day:
            self.add_error("time", f"Give the time on {day_and_month(self.day)}, or type: now.")
        return str(self.day)

    def completed(self, typed: dict[str, str]) -> dict[str, str]:
        # Made from the page and what was typed on it, so that a second submit comes to the same ref.
        given = [
            self.data.get(TOKEN),
            self.day,
            *sorted((name, self.cleaned_data.get(name)) for name in typed),
        ]
        mark = base64.b32encode(hashlib.sha256(ascii(given).encode()).digest()).decode()
        return typed | {"ref": typed["ref"] or f"D-{mark[:8]}"}


class AmendForm(SubmissionForm):
    withdrawn = Words(label="Withdrawn at", help_text="Empty this to reinstate it.", span=6)
    reason = Words(required=True, limit=MAX_TEXT, label="Reason for the amendment", span=12)
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, submission: Submission, **options: Any) -> None:
        self.before = submission.as_fact()
        series = options["markets"].catalogue.describe(submission.market, submission.day)
        super().__init__(data, initial=_as_typed(self.before, series), day=submission.day, **options)
        self.initial["revision"] = submission.revision
        self.initial["terms"] = " ".join(term for term in self.before.terms if term in self.known_terms)
        self.fields["source"].disabled = self.fields["ref"].disabled = self.fields["time"].required = True
        self.fields["time"].widget.attrs.pop("placeholder")
        self.companies = [*self.companies, *filter(None, (getattr(self.before, name) for name in COMPANIES))]
        self.series = series
        if not submission.withdrawn:
            del self.fields["withdrawn"]

    def is_repriced(self) -> bool:
        return any(getattr(self.row, name) != getattr(self.before, name) for name in _PRICING)

    def _kept(self, name: str) -> bool:
        return self.cleaned_data.get(name) == self.initial[name]

    def completed(self, typed: dict[str, str]) -> dict[str, str]:
        if typed.get("withdrawn"):
            typed["withdrawn"] = dated(typed["withdrawn"], self.series, self.now, self.day)
        # An untouched time is the same moment, even in the repeated hour or in another market's zone.
        for name in ("time", "withdrawn"):
            if name in typed and self._kept(name):
                typed[name] = getattr(self.before, name).isoformat()
        return typed

    def amended(self) -> facts.Submission:
        """With what the form does not show left as it was."""
        hidden = [term for term in self.before.terms if term not in self.known_terms]
        row = replace(self.row, notes=self.before.notes, terms=tuple(sorted({*self.row.terms, *hidden})))
        same = row.comment == self.before.comment.replace("\r\n", "\n")
        return replace(row, comment=self.before.comment) if same else row


def _as_typed(row: facts.Submission, series: Series) -> dict[str, Any]:
    def clock(moment: datetime | None) -> str:
        return re.sub(":00$", "", f"{moment.astimezone(series.zone):%Y-%m-%d %H:%M:%S}") if moment else ""

    return {
        **{name: getattr(row, name) for name in _AS_STORED},
        **{name: "" if (figure := getattr(row, name)) is None else text(figure) for name in _FIGURES},
        "volume": f"{text(row.volume)} {row.volume_unit}".strip() if row.volume else "",
        "period": str(row.delivery or ""),
        "basis_period": str(row.basis_period or ""),
        "specs": " ".join(f"{name}={text(figure)}" for name, figure in row.specs),
        "firm": "yes" if row.firm else "no",
        "time": clock(row.time),
        "withdrawn": clock(row.withdrawn),
    }
