"""The mean of another series' prices since the period's averaging began."""

from fractions import Fraction

from assessments.core.evaluation import Evaluation
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.numbers import text
from assessments.core.results import Step
from assessments.core.schedule import days_with_front


def average(series: Series, inputs: Inputs, evaluation: Evaluation) -> tuple[Fraction | None, list[Step]]:
    source, schedule = inputs.methodology.series[series.average_of], inputs.schedule
    span = days_with_front(series.rolls[0], inputs.day)
    today = inputs.prices.get(source.code, {}).values()
    if not inputs.values.has(source.code) and all(price.value is None for price in today):
        span = (inputs.day,)  # nothing to look back on
    days = [day for day in span if schedule.is_due(source, day)]

    found, skipped = [], []
    for day in (day for day in days if day <= inputs.day):
        level = evaluation.take(inputs.on(source, day, schedule.periods(source, day)[0]))
        if level is None:
            skipped.append(str(day))
        else:
            found.append(level)
    if not found:
        return None, [Step("missing-input", f"{source.code} has had no price in this period.")]

    steps = [
        Step("prices", f"{source.code} has a price on {len(found)} of the period's days.", evaluation.read)
    ]
    if skipped:
        steps.append(Step("skipped", f"Days with no price are skipped: {', '.join(skipped)}."))
    if series.running and (left := sum(day > inputs.day for day in days)):
        steps.append(
            Step("running", f"The latest, {text(found[-1])}, stands for the {left} publication days left.")
        )
        found += [found[-1]] * left
    level = sum(found, Fraction(0)) / len(found)
    steps.append(Step("average", f"The mean is {text(level)}."))
    return level, steps
