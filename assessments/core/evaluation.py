"""Works out a formula for one price, noting each input that it reads."""

import operator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from assessments.core.formulas import Call, Chain, Formula, Name, Node
from assessments.core.inputs import Inputs, Reading
from assessments.core.methodology import Series
from assessments.core.numbers import WHOLE_DIGITS, mean, text
from assessments.core.periods import Period
from assessments.core.results import Price

_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# Definitions that multiply each other could otherwise grow a number without bound.
_MAX_BITS = 8192
_TOO_LARGE = f"the result passes the limit of {WHOLE_DIGITS} digits"


class Evaluation:
    """After `value`, `read` has the inputs found and `lacks` says what stopped it, if anything did."""

    def __init__(self, inputs: Inputs, reader: Series, *, unrolls: bool = False) -> None:
        """With `unrolls`, a swap's month that has rolled off is read as its front month."""
        self._inputs = inputs
        self._unrolls = unrolls
        self._reader = reader
        self._defined: dict[tuple[str, Period | None], tuple[Fraction | None, list[str]]] = {}
        self.read: dict[str, str] = {}
        self.lacks: list[str] = []
        self.gaps: list[Price] = []
        self.review = False

    @property
    def why(self) -> str:
        return "; ".join(dict.fromkeys(self.lacks))

    def value(self, formula: Formula, period: Period | None) -> Fraction | None:
        result = self._node(formula.tree, period)
        if result is not None and abs(result) >= 10**WHOLE_DIGITS:
            self.lacks.append(_TOO_LARGE)
            return None
        return result

    def take(self, reading: Reading) -> Fraction | None:
        self.review |= reading.review
        if reading.value is None:
            self.lacks.append(f"{reading.label} has no value")
            if reading.price:
                self.gaps.append(reading.price)
            return None
        self.read[reading.label] = text(reading.value)
        return Fraction(reading.value)

    def series(self, code: str, period: Period | None) -> Fraction | None:
        if self._unrolls:
            period = self._inputs.unrolled(self._reader, code, period)
        return self.take(self._inputs.read(self._reader, code, period))

    def _node(self, node: Node, period: Period | None) -> Fraction | None:
        if isinstance(node, Name):
            return self._name(node.name, period)
        if isinstance(node, Decimal):
            return Fraction(node)
        return self._chain(node, period) if isinstance(node, Chain) else self._call(node, period)

    def _name(self, name: str, period: Period | None) -> Fraction | None:
        methodology = self._inputs.methodology
        if name in methodology.parameters:
            return self.take(Reading(name, methodology.parameters[name].on(self._inputs.day)))
        if name not in methodology.definitions:
            return self.series(name, period)
        if (name, period) in self._defined:
            result, lacks = self._defined[name, period]
            self.lacks += lacks
            return result
        before = len(self.lacks)
        result = self._node(methodology.definitions[name].tree, period)
        self._defined[name, period] = result, list(dict.fromkeys(self.lacks[before:]))
        return result

    def _chain(self, chain: Chain, period: Period | None) -> Fraction | None:
        result = self._node(chain.first, period)
        for sign, node in chain.rest:
            # Read on past a gap, so that every missing input is named at once.
            term = self._node(node, period)
            if sign == "/" and term == 0:
                self.lacks.append(
                    "division by zero" + (f": {node.name} is 0" if isinstance(node, Name) else "")
                )
                term = None
            result = None if result is None or term is None else _OPERATORS[sign](result, term)
            if result and max(abs(result.numerator), result.denominator).bit_length() > _MAX_BITS:
                self.lacks.append(_TOO_LARGE)
                result = None
        return result

    def _call(self, call: Call, period: Period | None) -> Fraction | None:
        subject, day = call.arguments[0], self._inputs.day
        month = period.start if period else day
        if call.function == "first":
            return self._first(call, period)
        if call.function == "shift":
            return self._node(subject, Period.month(month.year, month.month + call.count))
        if call.count:
            assert isinstance(subject, Name)
            series = self._inputs.methodology.series[subject.name]
            if call.function == "nth":
                return self.take(self._inputs.nth(self._reader, series, call.count))
            terms = self._month_end(series, month.replace(day=1), call.count)
        else:
            terms = [self._node(argument, period) for argument in call.arguments]
        found = [term for term in terms if term is not None]
        if len(found) < len(terms):
            return None
        if call.function in ("min", "max"):
            return min(found) if call.function == "min" else max(found)
        return mean(found)

    def _first(self, call: Call, period: Period | None) -> Fraction | None:
        lacks, gaps = len(self.lacks), len(self.gaps)
        for argument in call.arguments:
            result = self._node(argument, period)
            if result is not None:
                del self.lacks[lacks:], self.gaps[gaps:]
                return result
        return None

    def _month_end(self, series: Series, first_day: date, count: int) -> list[Fraction | None]:
        schedule, day, terms = self._inputs.schedule, first_day, []
        for _ in range(count):
            day = schedule.previous(series, day)
            if day > self._inputs.day:
                terms.append(self.take(Reading(f"{series.code} on {day}", None)))
            else:
                terms.append(self.take(self._inputs.on(series, day, schedule.periods(series, day)[0])))
        return terms
