"""Brings a submission to a fixed price on its series' own basis and unit."""

from collections.abc import Mapping
from fractions import Fraction

from assessments.core.dependencies import basis_for
from assessments.core.eligibility import fixed_share
from assessments.core.entries import Entry
from assessments.core.evaluation import Evaluation
from assessments.core.facts import OutsideSeries, name_key
from assessments.core.inputs import Inputs
from assessments.core.methodology import Series
from assessments.core.numbers import WHOLE_DIGITS, text
from assessments.core.periods import Period
from assessments.core.results import Step
from assessments.core.units import price_factor


class _NoReference(Exception):
    pass


def is_odd_port(port: str, series: Series) -> bool:
    """A series that lists no ports takes any."""
    known = (*series.ports, *series.port_differentials)
    return bool(port and known) and name_key(port) not in map(name_key, known)


def value_outright(entry: Entry, series: Series, inputs: Inputs) -> None:
    """Set the entry's outright value, or flag it `no-reference`."""
    valuation = _Valuation(entry, series, inputs)
    try:
        outright = valuation.on_basis(valuation.as_priced())
        if abs(outright.numerator) >= outright.denominator * 10**WHOLE_DIGITS:
            raise _NoReference(f"Its outright value passes the limit of {WHOLE_DIGITS} digits.")
        entry.outright = outright
    except _NoReference as lack:
        entry.flag("no-reference", str(lack))
    entry.review = valuation.evaluation.review


def _same_month(stated: Period | None, month: Period | None) -> bool:
    return stated == month or bool(stated and month and month.contains(stated))


class _Valuation:
    def __init__(self, entry: Entry, series: Series, inputs: Inputs) -> None:
        self.entry, self.submission, self.series, self.inputs = entry, entry.submission, series, inputs
        self.evaluation = Evaluation(inputs, series, unrolls=series.rules.revalues_bases)

    def as_priced(self) -> Fraction:
        submission, series = self.submission, self.series
        if submission.price is not None and not (
            submission.unit or submission.basis or series.differential_to
        ):
            return Fraction(submission.price)
        factor = self._factor(submission.unit or series.unit, series)
        price = Fraction(submission.price or 0) * factor
        if submission.unit and factor != 1:
            self._note(
                "unit", f"Prices in {submission.unit} are multiplied by {text(factor)} for {series.unit}."
            )
        if submission.price is not None and not submission.basis and not series.differential_to:
            return price
        share, premium = fixed_share(submission), Fraction(submission.premium or 0) * factor
        percent = Fraction(100 if submission.percent is None else submission.percent)
        basis = basis_for(self.inputs.methodology, series, submission.basis) or series.differential_to
        if not basis:
            raise _NoReference("It has neither a price nor a basis.")

        # The stated period belongs to the submission's own basis, and not to the series'.
        month = self._own_month() or (submission.basis_period if basis == series.differential_to else None)
        stated = submission.basis_period or (month if basis == series.differential_to else None)
        if basis == series.differential_to and percent == 100 and _same_month(stated, month):
            # The premium is already the number assessed, whatever its basis turns out to be.
            floating = premium
            fixed = price - self._level(basis, month) if share else price
            terms = f"{text(premium)} over {basis}"
        else:
            level = self._level(basis, stated) if share != 1 else Fraction(0)
            less = self._level(series.differential_to, month) if series.differential_to else 0
            floating, fixed = level * percent / 100 + premium - less, price - less
            terms = f"{text(percent)}% of {basis} {'-' if premium < 0 else '+'} {text(abs(premium))}"
        outright = share * fixed + (1 - share) * floating
        parts = [f"{text(share * 100)}% fixed at {text(price)}"] * bool(share)
        parts += [f"{text(100 - share * 100)}% floating at {terms}"] * (share != 1)
        against = f" against {series.differential_to}" if series.differential_to else ""
        self._note("outright", f"{' and '.join(parts)} is {text(outright)}{against}.")
        return outright

    def _own_month(self) -> Period | None:
        """The month of the basis to which the series is a differential, where its period settles that."""
        series, period = self.series, self.entry.period
        if series.rules.revalues_bases and series.differential_to and period:
            delivery = self.submission.delivery if series.is_prompt else None
            return Period.month_of((delivery or period).start)
        return None

    def on_basis(self, outright: Fraction) -> Fraction:
        submission, series = self.submission, self.series
        if submission.port:
            # A deal at an odd port is held for an editor; an order there cannot be compared at all.
            if is_odd_port(submission.port, series) and self.entry.kind != "deal":
                raise _NoReference(f"The series has no differential for {submission.port}.")
            outright -= self._differential(submission.port, series.port_differentials)
        terms = name_key(submission.incoterm)
        if terms and series.incoterms and terms not in map(name_key, series.incoterms):
            if terms not in map(name_key, series.incoterm_differentials):
                raise _NoReference(
                    f"The series has no differential from {submission.incoterm} to its own basis."
                )
            outright -= self._differential(submission.incoterm, series.incoterm_differentials)
        return outright

    def _differential(self, name: str, differentials: Mapping[str, str]) -> Fraction:
        code = next(
            (code for known, code in differentials.items() if name_key(known) == name_key(name)), None
        )
        if code is None:
            return Fraction(0)
        amount = self._level(code)
        self._note("differential", f"The differential for {name}, {text(amount)}, is taken off.")
        return amount

    def _level(self, basis: str, stated: Period | None = None) -> Fraction:
        """A basis in the series' unit, for the stated period or that in which delivery starts."""
        submission, inputs = self.submission, self.inputs
        start = submission.delivery.start if submission.delivery else inputs.day
        period = stated or Period.month_of(start)
        if basis in self.series.bases:
            level, factor = self.evaluation.value(self.series.bases[basis], period), Fraction(1)
        else:
            if not stated and inputs.shape_of(basis) == "half":
                period = Period.half(start.year, start.month, 1 if start.day <= 15 else 2)
            level = self.evaluation.series(basis, period)
            source = inputs.methodology.series.get(basis) or inputs.outside.get(basis)
            factor = self._factor(source.unit, source) if source else Fraction(1)
        if level is None:
            raise _NoReference(f"It cannot be valued: {self.evaluation.why}.")
        return level * factor

    def _factor(self, unit: str, source: Series | OutsideSeries) -> Fraction:
        factor = price_factor(unit, self.series.unit, source.usg_per_tonne or self.series.usg_per_tonne)
        if factor is None:
            raise _NoReference(f"{unit} does not convert to {self.series.unit}.")
        return factor

    def _note(self, rule: str, words: str) -> None:
        self.entry.working.append(Step(rule, words, dict(self.evaluation.read)))
        self.evaluation.read.clear()
