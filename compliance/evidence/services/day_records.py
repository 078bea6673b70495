"""Which sealed records lie behind a day's prices. Packs and the trail both start from here."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.db.models import Q

from assessments.access.models import AboutPrice
from assessments.cases.models import Case, CaseEvent, Decision, Flag, Query, Scrutiny
from assessments.common.changes import in_batches
from assessments.common.models import State
from assessments.core import facts
from assessments.judgments.models import Judgment
from assessments.runs.models import Price, Run
from assessments.signoff.models import Analysis, Commentary, SignOff
from assessments.submissions.models import Amendment, Import, Submission, Value
from compliance.corrections.models import CorrectedRun, Correction
from compliance.registers.models import ArchivedNote
from ledger.models import Recorded, recorded_models
from reports.editions.models import Edition
from reports.notices.models import Notice

_OF_A_SUBMISSION: tuple[type[Recorded], ...] = (Amendment, Flag, Decision, Case, ArchivedNote)
_OF_A_CASE: tuple[type[Recorded], ...] = (CaseEvent, Query, Scrutiny, ArchivedNote)


class Records:
    """A set of records, as ids by model."""

    def __init__(self) -> None:
        self.ids: dict[type[Recorded], set[int]] = {}

    def add(self, model: type[Recorded], ids: Iterable[int | None]) -> None:
        self.ids.setdefault(model, set()).update(pk for pk in ids if pk is not None)

    def add_where(self, model: type[Recorded], *conditions: Q, **lookups: Any) -> None:
        self.add(model, model.objects.filter(*conditions, **lookups).values_list("pk", flat=True))

    def add_children(self, model: type[Recorded], field: str, parent: type[Recorded]) -> None:
        for batch in in_batches(self.ids.get(parent, ())):
            self.add_where(model, **{f"{field}__in": batch})

    def add_named(self, model: type[Recorded], by: type[Recorded], field: str) -> None:
        """The rows that any version of these records points to."""
        for batch in in_batches(self.ids.get(by, ())):
            self.add(model, by.history.filter(id__in=batch).values_list(field, flat=True))

    def indexes(self) -> list[int]:
        """The ledger entry of every version of each, in order."""
        return sorted(
            index
            for model, ids in self.ids.items()
            for batch in in_batches(ids)
            for index in model.history.filter(id__in=batch).order_by().values_list("history_id", flat=True)
        )


def records_of_day(
    methodology: str,
    day: date,
    submissions: Iterable[int],
    *,
    prices: Q | None = None,
    regions: Collection[str] | None = None,
) -> Records:
    """These submissions and their related records, and the day's rulings, runs, approvals and corrections.

    `prices` and `regions` narrow it to part of the day.
    """
    key, records = {"methodology": methodology, "day": day}, Records()
    records.add(Submission, submissions)
    for model in _OF_A_SUBMISSION:
        records.add_children(model, "submission", Submission)
    for model in _OF_A_CASE:
        records.add_children(model, "case", Case)
    rulings: list[type[Recorded]] = [
        m for m in recorded_models() if issubclass(m, AboutPrice) and m._meta.app_label == "assessments"
    ]
    rulings += [Analysis, Correction]
    for model in rulings:
        records.add_where(model, prices or Q(), **key)
    for model in (Commentary, SignOff):
        records.add_where(model, Q() if regions is None else Q(region__in=regions), **key)
    for model in (Run, Edition):
        records.add_where(model, **key)
    revised = CorrectedRun.objects.filter(run__methodology=methodology, run__day=day)
    if prices:
        revised = revised.filter(run__in=Price.objects.filter(prices, **key).values("run"))
    records.add(CorrectedRun, revised.values_list("pk", flat=True))
    records.add_named(Correction, CorrectedRun, "correction_id")
    for model in (Correction, CorrectedRun):
        records.add_named(Notice, model, "notice_id")
    for model in (Submission, Amendment):
        records.add_named(Import, model, "imported_id")
    return records


def rows_read(values: Collection[facts.Value]) -> tuple[list[Price], list[Value]]:
    """The published prices, in every revision, and the entered values that a run's values came from."""
    wanted = {(value.series, value.day, str(value.period or "")) for value in values}
    by_day: dict[date, set[str]] = {}
    for series, day, _ in wanted:
        by_day.setdefault(day, set()).add(series)
    prices: list[Price] = []
    entered: list[Value] = []
    for batch in in_batches(by_day.items(), 100):
        among = Q(pk__in=[])
        for day, codes in batch:
            among |= Q(day=day, series__in=codes)
        prices += Price.objects.filter(among).order_by("revision")
        entered += Value.objects.filter(among).select_related("entered_by")
    return (
        [row for row in prices if (row.series, row.day, row.period) in wanted],
        [row for row in entered if (row.series, row.day, row.period) in wanted],
    )


def add_held_judgments(records: Records, methodology: str, day: date, read: Iterable[facts.Judgment]) -> None:
    """A judgment that holds for its whole period may have been made on an earlier day."""
    among = Q(pk__in=[])
    for judgment in read:
        among |= Q(series=judgment.series, period=str(judgment.period), reason=judgment.reason)
    agreed = Judgment.history.filter(among, methodology=methodology, day__lt=day, state=State.IN_FORCE)
    records.add(Judgment, agreed.values_list("id", flat=True))
