"""Which earlier days a day's averages read."""

from collections.abc import Iterator
from datetime import date

from assessments.core.dependencies import own_formulas
from assessments.core.formulas import Call, Name, Node, children
from assessments.core.methodology import Series
from assessments.core.periods import Period
from assessments.core.schedule import Schedule, days_with_front
from assessments.runs.services.days import Day


def averaged_days(day: Day) -> dict[date, set[str]]:
    """Each earlier day in the span of an `average` or a `month_end_mean`, and the series averaged on it."""
    schedule, found = Schedule(day.methodology, day.facts.closures), dict[date, set[str]]()
    months: dict[str, set[Period]] = {}
    for price in day.assessment.prices:
        series = day.methodology.series[price.series]
        if series.average_of or series.formula or series.fallbacks or series.bases:
            start = day.date if series.is_prompt else price.period.start
            months.setdefault(series.code, set()).add(Period.month_of(start))
    for code, priced in months.items():
        for source, dated in _span(schedule, day.series(code), day.date, priced):
            if dated < day.date and not source.is_entered and schedule.is_due(source, dated):
                found.setdefault(dated, set()).add(source.code)
    return found


def _span(
    schedule: Schedule, series: Series, day: date, months: set[Period]
) -> Iterator[tuple[Series, date]]:
    rules = schedule.methodology
    if series.average_of:
        yield from ((rules.series[series.average_of], each) for each in days_with_front(series.rolls[0], day))
    formulas = (*own_formulas(series), *series.bases.values())
    waiting: list[tuple[Node, Period]] = [(formula.tree, month) for formula in formulas for month in months]
    followed = set[tuple[str, Period]]()
    while waiting:
        node, month = waiting.pop()
        if isinstance(node, Name) and node.name in rules.definitions and (node.name, month) not in followed:
            followed.add((node.name, month))
            waiting.append((rules.definitions[node.name].tree, month))
        elif isinstance(node, Call) and node.function == "month_end_mean":
            assert isinstance(node.arguments[0], Name)
            source, dated = rules.series[node.arguments[0].name], month.start
            for _ in range(node.count):
                yield source, (dated := schedule.previous(source, dated))
        else:
            if isinstance(node, Call) and node.function == "shift":
                month = Period.month(month.start.year, month.start.month + node.count)
            waiting += [(child, month) for child in children(node)]
