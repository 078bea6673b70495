"""How well the curves' models would have done on periods that the market priced. It records nothing."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from django.db.models import Max

from assessments.core.curves.monitoring import Trial, trials
from assessments.core.methodology import Series
from assessments.core.numbers import mean, round_to
from assessments.runs.models import Run
from assessments.runs.services.days import Day


class Miss(NamedTuple):
    """Mean absolute errors, over the hidden points that both the model and the flat line could price."""

    points: int
    model: Decimal | None = None
    flat: Decimal | None = None
    bias: Decimal | None = None  # above zero where the model is too high
    worst: Decimal | None = None

    @property
    def beats_flat(self) -> bool:
        return self.model is not None and self.flat is not None and self.model < self.flat


class Record(NamedTuple):
    """The monitoring results of one curve."""

    series: Series
    hidden: int
    miss: Miss
    days: list[tuple[date, Miss]]


def monitor(last: Day, *, days: int, keep: int) -> list[Record]:
    """Measure the curve model over the latest run of each of the `days` days up to this one."""
    runs = Run.objects.filter(methodology=last.run.methodology, day__lte=last.date)
    latest = [row["last"] for row in runs.values("day").annotate(last=Max("pk")).order_by("-day")[:days]]
    found: dict[str, dict[date, list[Trial]]] = {}
    for run in (
        Run.objects.filter(pk__in=latest).select_related("version", "inputs", "result").order_by("day")
    ):
        for trial in _trials(run, run.digest, keep):
            found.setdefault(trial.series, {}).setdefault(run.day, []).append(trial)
    records = []
    for code, series in last.methodology.series.items():
        if by_day := found.get(code):
            every = [trial for each in by_day.values() for trial in each]
            daily = [(day, _miss(series, each)) for day, each in by_day.items()]
            records.append(Record(series, len(every), _miss(series, every), daily))
    return records


@lru_cache(maxsize=128)
def _trials(run: Run, digest: str, keep: int) -> list[Trial]:
    day = Day(run)
    return trials(day.methodology, day.facts, day.assessment, keep)


def _miss(series: Series, tried: Sequence[Trial]) -> Miss:
    errors = [
        (Fraction(trial.rebuilt - trial.actual), Fraction(trial.flat - trial.actual))
        for trial in tried
        if trial.rebuilt is not None and trial.flat is not None
    ]
    if not errors:
        return Miss(0)
    assert series.round_value
    model = [error for error, _ in errors]
    figures = mean(map(abs, model)), mean(abs(flat) for _, flat in errors), mean(model), max(map(abs, model))
    return Miss(len(errors), *(round_to(figure, series.round_value) for figure in figures))
