"""An alert's life: raised by a pattern, explained by the source, closed by compliance."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import chain

from django.contrib.auth.models import User

from accounts.errors import Refused, Stale
from accounts.models import Role
from accounts.notifications.services import notify, retire
from accounts.rights import Scope, require, system_user
from accounts.texts import clean_text
from assessments.access.services import holders_of
from assessments.cases.models import Channel
from assessments.core.codec import encode
from compliance.surveillance.models import Alert, AlertNote, Occurrence
from compliance.surveillance.patterns.episodes import Episode, Sighting, place
from compliance.surveillance.patterns.records import Signal
from compliance.surveillance.patterns.thresholds import Thresholds
from compliance.surveillance.services.settings import figures_of
from ledger.recording import act

HANDLERS = (Role.COMPLIANCE,)


def record_signals(
    scope: Scope, pattern: str, signals: Iterable[Signal], limits: Thresholds, *, now: datetime
) -> int:
    """Record the signals that are new, and return how many alerts they raised."""
    signals = iter(signals)
    if (first := next(signals, None)) is None:
        return 0
    # Sifted first, so that the ledger is locked only to write; and again inside, in case another scan wrote.
    news = [signal for _, signal in place(chain([first], signals), _episodes(scope, pattern), limits)]
    if not news:
        return 0
    raised, figures = 0, figures_of(limits, pattern)
    with act(actor=system_user(), now=now, reason="Surveillance"):
        for episode, signal in place(news, _episodes(scope, pattern), limits):
            if episode.id is None:
                episode.id = _raise(scope, pattern, signal, limits, now).pk
                raised += 1
            else:
                alert = Alert.objects.get(pk=episode.id)
                span = min(alert.first_day, signal.first), max(alert.last_day, signal.last)
                if span != (alert.first_day, alert.last_day):
                    alert.first_day, alert.last_day = span
                    alert.save()
            Occurrence.objects.create(
                alert_id=episode.id,
                key=signal.key,
                first_day=signal.first,
                last_day=signal.last,
                standing=signal.standing,
                summary=signal.summary,
                evidence=encode(signal.evidence),
                thresholds=figures,
                found_at=now,
            )
    return raised


def _episodes(scope: Scope, pattern: str) -> list[Episode]:
    rows = Occurrence.objects.filter(alert__market=scope.series, alert__pattern=pattern).order_by("pk")
    found: dict[int, Episode] = {}
    for pk, subject, closed_at, *sighting in rows.values_list(
        "alert", "alert__subject", "alert__closed_at", "key", "first_day", "last_day", "standing"
    ):
        episode = found.setdefault(pk, Episode(subject, closed=closed_at is not None, id=pk))
        episode.sightings.append(Sighting._make(sighting))
    return list(found.values())


def _raise(scope: Scope, pattern: str, signal: Signal, limits: Thresholds, now: datetime) -> Alert:
    alert = Alert.objects.create(
        pattern=pattern,
        methodology=scope.methodology,
        region=scope.region,
        market=scope.series,
        subject=signal.subject,
        first_day=signal.first,
        last_day=signal.last,
        raised_at=now,
        due_at=now + timedelta(limits.due_days),
    )
    _tell(alert, HANDLERS, "raised", "is open", "A pattern was found in a market's data. Review it.", now)
    return alert


def _tell(alert: Alert, roles: tuple[str, ...], occasion: str, news: str, body: str, now: datetime) -> None:
    notify(
        holders_of(*roles, scope=alert.scope),
        key=f"alert:{alert.pk}:{occasion}",
        subject=f"Alert {alert.pk} {news}",
        body=body,
        route="alert",
        args=[alert.pk],
        now=now,
    )


def chase_overdue(*, now: datetime) -> None:
    """Each person is told once."""
    for alert in Alert.objects.filter(closed_at=None, due_at__lte=now):
        _tell(
            alert, (*HANDLERS, Role.DIRECTOR), "overdue", "is overdue", "It has not been closed in time.", now
        )


def add_note(
    alert: Alert, *, kind: str, text: str, who: str = "", channel: str = "", actor: User, now: datetime
) -> AlertNote:
    """An explanation that comes after the alert was closed is still recorded."""
    with act(actor=actor, now=now, reason="Noted on an alert"):
        require(actor, *HANDLERS, scope=alert.scope)
        if kind not in AlertNote.Kind.values or channel not in ("", *Channel.values):
            raise Refused("Choose the kind of note, and its channel, from the lists.")
        with_source = kind != AlertNote.Kind.NOTE
        return AlertNote.objects.create(
            alert=alert,
            kind=kind,
            who=clean_text(who, "the company and person", required=with_source, limit=200),
            channel=channel,
            text=clean_text(text, "the text"),
            written_by=actor,
            written_at=now,
        )


def close_alert(
    alert: Alert, *, conclusion: str, reasons: str, seen: int | None = None, actor: User, now: datetime
) -> Alert:
    """`seen` is how many occurrences the person saw."""
    reasons = clean_text(reasons, "the reasons")
    with act(actor=actor, now=now, reason="Closed an alert"):
        require(actor, *HANDLERS, scope=alert.scope)
        alert = Alert.objects.get(pk=alert.pk)
        if alert.closed_at:
            raise Stale(f"Alert {alert.pk} is already closed.")
        if seen not in (None, alert.occurrences.count()):
            raise Stale("The pattern has been seen again since you looked. Review the new evidence.")
        if conclusion not in Alert.Conclusion.values:
            raise Refused(f"The conclusion is one of: {', '.join(Alert.Conclusion.values)}.")
        explained = alert.notes.filter(kind=AlertNote.Kind.EXPLANATION).exists()
        if conclusion == Alert.Conclusion.EXPLAINED and not explained:
            raise Refused("Record the source's explanation first.")
        alert.conclusion, alert.reasons, alert.closed_by, alert.closed_at = conclusion, reasons, actor, now
        alert.save()
        retire(f"alert:{alert.pk}:", now)
        if conclusion == Alert.Conclusion.REFERRED:
            _tell(
                alert,
                (Role.DIRECTOR,),
                "referred",
                "is referred to you",
                "Read compliance's conclusion.",
                now,
            )
    return alert
