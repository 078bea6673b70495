"""Following a price back through its explanation to all that it was made from."""

from datetime import date

from assessments.core import facts, results
from assessments.core.errors import InputError
from assessments.core.periods import Period
from assessments.runs.services.days import Day


class Lineage:
    """A price of a run, and all that it was made from, by the run's own explanations."""

    def __init__(self, day: Day, price: results.Price, readable: set[str]) -> None:
        """`readable` are the series that the reader may see. Others are counted in `withheld`."""
        self.day, self.readable = day, readable
        self.prices: dict[tuple[str, Period], results.Price] = {}
        self.outcomes: dict[tuple[str, str], results.Outcome] = {}
        self.values: dict[facts.Value, None] = {}
        self.withheld: set[str] = set()
        waiting = [price]
        while waiting:
            if ((made := waiting.pop(0)).series, made.period) not in self.prices:
                self.prices[made.series, made.period] = made
                waiting += [found for label in self._take(made) if (found := self._follow(label))]

    def _may_read(self, code: str) -> bool:
        if code not in self.readable:
            self.withheld.add(code)
        return code in self.readable

    def _take(self, price: results.Price) -> list[str]:
        """Takes in the price's own data, and returns the labels of whatever else it read."""
        series, steps = self.day.series(price.series), list(price.explanation)
        if series.is_entered or price.origin == "given":
            own = [v for v in self.day.facts.values if v.series == series.code and v.value == price.value]
            self.values |= dict.fromkeys(v for v in own if v.period in (None, price.period) or not own[1:])
        market = series.data_from or series.code
        for outcome in self.day.assessment.outcomes if self._may_read(market) else ():
            if outcome.market == market and outcome.period in (None, price.period):
                self.outcomes[outcome.key] = outcome
                steps += outcome.working
        labels = [label for step in steps for label in step.inputs]
        # A curve names its own points by their periods alone.
        return labels + [f"{series.code} {label}" for label in labels if series.curve and label[:4].isdigit()]

    def _follow(self, label: str) -> results.Price | None:
        """The engine labels a price "CODE [PERIOD] [on DAY]". Any other label leads nowhere."""
        subject, _, dated = label.partition(" (given")[0].partition(" on ")
        code, _, named = subject.partition(" ")
        read = [value for value in self.day.facts.values if value.series == code]
        if not (read or code in self.day.methodology.series):
            return None
        try:
            period = Period.parse(named) if named else None
            day = date.fromisoformat(dated) if dated else None
        except (InputError, ValueError):
            return None
        if not self._may_read(code):
            return None
        if not day and "(given" not in label and (price := self.day.assessment.price(code, period)):
            return price
        read = [v for v in read if v.day <= (day or v.day) and (period is None or v.period in (None, period))]
        newest = max((value.day for value in read), default=None)
        self.values |= dict.fromkeys(value for value in read if value.day == newest)
        return None
