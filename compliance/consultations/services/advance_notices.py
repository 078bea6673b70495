"""Notice of figures that apply from a later day: dated parameters, and yearly entered figures."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from accounts.models import Role
from accounts.notifications.models import Message
from accounts.notifications.services import notify, retire
from accounts.rights import Scope, system_user
from assessments.access.services import holders_of
from assessments.core.catalogue import Catalogue
from assessments.core.inputs import applies_from
from assessments.core.methodology import Methodology, Series
from assessments.core.periods import Period
from assessments.core.words import long_date
from assessments.methodologies.wording import amount, figure
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.submissions.models import Value
from compliance.consultations.models.reviews import AdvanceNotice
from ledger.recording import act
from reports.notices.models import Notice
from reports.notices.services import issue_notice

# A parameter's figure is announced this long before it applies, or as soon after as it is on record.
LEAD = timedelta(days=31)
# Time in which to mend a slip in an entered figure before it is public.
GRACE = timedelta(hours=1)


class Coming(NamedTuple):
    subject: str
    starts: date
    figure: Decimal
    name: str
    words: str


def give_advance_notices(*, now: datetime) -> None:
    """Each figure once, and again if it is changed. After downtime, one that has just begun is still told."""
    catalogue = desk_catalogue()
    for code in catalogue.methodologies:
        rules = catalogue.version_on(code, now.date())
        coming = [*_parameters(catalogue, code, now.date()), *(_entered(rules, now) if rules else ())]
        for item in coming:
            if not _is_told(code, item):
                _tell(code, item, now)


def _is_told(methodology: str, item: Coming) -> bool:
    told = AdvanceNotice.objects.filter(methodology=methodology, subject=item.subject, starts=item.starts)
    latest = told.order_by("pk").last()
    return latest is not None and latest.figure == item.figure


def _tell(methodology: str, item: Coming, now: datetime) -> None:
    with act(actor=system_user(), now=now, reason="Advance notice given"):
        if not _is_told(methodology, item):
            notice = issue_notice(
                Notice.Kind.ADVANCE,
                methodology,
                title=f"{item.name[:200]}, from {long_date(item.starts)}",
                summary=f"{item.name}: {item.words} from {long_date(item.starts)}.",
            )
            AdvanceNotice.objects.create(
                methodology=methodology,
                subject=item.subject,
                starts=item.starts,
                figure=item.figure,
                notice=notice,
            )


def _parameters(catalogue: Catalogue, code: str, today: date) -> Iterator[Coming]:
    """Whatever differs from the day before, whether by a dated step or with a new version."""
    versions = catalogue.versions(code)
    days = {start for version in versions for each in version.parameters.values() for start, _ in each.steps}
    days.update(version.effective for version in versions)
    for day in sorted(day for day in days if today - LEAD <= day <= today + LEAD):
        before, after = catalogue.version_on(code, day - timedelta(1)), catalogue.version_on(code, day)
        for name, parameter in after.parameters.items() if before and after else ():
            earlier = before.parameters.get(name) if before else None
            was, becomes = earlier and earlier.on(day - timedelta(1)), parameter.on(day)
            if isinstance(was, Decimal) and becomes is not None and was != becomes:
                words = f"{figure(becomes)} replaces {figure(was)}"
                yield Coming(name, day, becomes, parameter.description.rstrip(".") or name, words)


def _entered(rules: Methodology, now: datetime) -> Iterator[Coming]:
    for series in rules.series.values():
        if not series.year_starts:
            continue
        latest: dict[date, Value] = {}
        for row in Value.objects.filter(series=series.code, day__lte=now.date()).order_by("day", "pk"):
            latest[applies_from(row.as_fact(), series.year_starts)] = row
        for starts, row in latest.items():
            beforehand = row.received_at.date() < starts and starts >= now.date() - LEAD
            if beforehand and row.received_at + GRACE <= now:
                words = f"{amount(row.value, series.unit)} applies"
                yield Coming(series.code, starts, row.value, series.name, words)
        _ask_for_figure(rules.code, series, set(latest), now)


def _ask_for_figure(methodology: str, series: Series, known: set[date], now: datetime) -> None:
    """In the month before its year starts, where the desk has been keeping the figure."""
    starts = Period.month(now.year, now.month + 1).start
    key = f"yearly-figure:{series.code}:{starts}"
    if starts.month != series.year_starts or not known:
        return
    asked = Message.objects.filter(key=key)
    if starts in known:
        if asked.filter(read_at=None).exists():
            retire(key, now)
    elif not asked.exists():
        notify(
            holders_of(Role.EDITOR, scope=Scope(methodology)),
            key=key,
            subject=f"{series.name} is due to be announced",
            body=f"Enter the figure of {series.code} that applies from {long_date(starts)}. "
            "Its advance notice is issued an hour later.",
            route="values",
            now=now,
        )
