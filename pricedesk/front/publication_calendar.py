"""The publishing calendar: when prices close, and an iCalendar file of closures and announced dates."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse

from accounts.models import Agency
from assessments.core.catalogue import Catalogue
from assessments.core.methodology import Methodology
from assessments.core.periods import Period
from assessments.core.schedule import Schedule
from assessments.rulebooks.catalogue import current_version
from assessments.rulebooks.models import Closure
from assessments.rulebooks.services.calendars import calendars_in, closures_around
from compliance.consultations.models.consultations import Consultation, Stage
from ledger.checkpoints import desk_keyring

_DAYS_AHEAD = 60


class NextClose(NamedTuple):
    """When a region's last price next closes, in that price's own zone."""

    rules: Methodology
    region: str
    at: datetime


def next_closes(catalogue: Catalogue, now: datetime) -> Iterator[NextClose]:
    # West of Greenwich it may still be yesterday.
    days = [now.date() + timedelta(ahead) for ahead in range(-1, _DAYS_AHEAD)]
    closures = closures_around(days[0], days[-1])
    for code in catalogue.methodologies:
        found: dict[str, NextClose] = {}
        for day in days:
            if not (rules := catalogue.version_on(code, day)):
                continue
            due = Schedule(rules, closures).due(day)
            for region, name in rules.regions.items():
                closing = [s for s in due if s.region == region and s.is_assessed]
                last = max(closing, key=lambda series: series.closes_at(day), default=None)
                if last and last.closes_at(day) > now:
                    found.setdefault(
                        region, NextClose(rules, name, last.closes_at(day).astimezone(last.zone))
                    )
            if found.keys() >= rules.regions.keys():
                break
        yield from sorted(found.values(), key=lambda close: close.at)


class _Entry(NamedTuple):
    key: str
    day: date
    summary: str
    description: str
    path: str


def as_icalendar(catalogue: Catalogue, only: str, now: datetime) -> bytes:
    """From last year to the year after next. `only` names a calendar, for its closures alone."""
    from icalendar import Calendar, Event  # slow to import, and most processes never need it

    # The first key, so that events keep their ids when it is rotated.
    book, desk = Calendar(), "".join(key.key_id.hex() for key in desk_keyring().verifiers[:1])
    title = calendars_in(catalogue)[only].name if only else "publishing calendar"
    name = _printable(f"{Agency.objects.get().name}: {title}")
    for key, words in (("prodid", "-//pricedesk//EN"), ("version", "2.0"), ("x-wr-calname", name)):
        book.add(key, words)
    years = Period(date(now.year - 1, 1, 1), date(now.year + 2, 12, 31))
    entries = [*_closures(catalogue, only, years), *(() if only else _announced(catalogue))]
    for entry in sorted((entry for entry in entries if years.covers(entry.day)), key=lambda entry: entry.day):
        event = Event()
        # The same from one fetch to the next, so that a diary updates an event and does not repeat it.
        event.add("uid", f"{entry.key}@{desk}.pricedesk")
        event.add("dtstamp", now)
        event.add("dtstart", entry.day)
        event.add("dtend", entry.day + timedelta(1))
        event.add("summary", _printable(entry.summary))
        event.add("description", _printable(entry.description))
        event.add("url", settings.PRICEDESK_URL + entry.path)
        event.add("transp", "TRANSPARENT")
        book.add_component(event)
    return book.to_ical()


def _printable(words: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in words)


def _closures(catalogue: Catalogue, only: str, years: Period) -> Iterator[_Entry]:
    calendars, path = calendars_in(catalogue), reverse("calendars")
    for row in Closure.objects.filter(
        closed=True, calendar__in=[only] if only else calendars, day__range=(years.start, years.end)
    ):
        name = calendars[row.calendar].name
        versions = (current_version(catalogue, code, row.day) for code in catalogue.methodologies)
        if users := [rules.name for rules in versions if row.calendar in rules.calendars]:
            words = f"Series on the {name} calendar are not published, in: {', '.join(users)}."
            yield _Entry(
                f"closure-{row.calendar}-{row.day}", row.day, f"{name} closed: {row.name}", words, path
            )


def _announced(catalogue: Catalogue) -> Iterator[_Entry]:
    for code in catalogue.methodologies:
        for rules in catalogue.versions(code):
            summary = f"{rules.name}: version {rules.version} comes into force"
            path = reverse("methodology", args=(code, rules.version))
            yield _Entry(f"version-{code}-{rules.version}", rules.effective, summary, rules.name, path)
    for row in Consultation.objects.exclude(announced_at=None).exclude(stage=Stage.WITHDRAWN):
        if row.closes_on:
            words, path = "The last day for comments, in UTC.", reverse("consultation", args=[row.pk])
            yield _Entry(f"consultation-{row.pk}", row.closes_on, f"Comments close: {row.title}", words, path)
