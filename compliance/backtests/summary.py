"""A back-test by series. It is made from prices alone, so it can name no source."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from assessments.core.numbers import places_of, round_to
from compliance.backtests.moves import Move
from compliance.backtests.running import Trial

COLUMNS = ("date", *Move._fields[1:])


@dataclass(slots=True, kw_only=True)
class Effect:
    """What the other version does to one series. Counts are of prices: a curve has several a day."""

    code: str
    name: str
    unit: str
    change: str = ""  # started or ended
    prices: int = 0  # in the baseline; for a series that starts, those that it would have had
    moved: int = 0
    total: Decimal = Decimal(0)
    largest: Decimal | None = None
    gained: int = 0
    dropped: int = 0
    undecided: int = 0
    none_on: Sequence[date] = ()
    # The front price each day, in the baseline and as tested.
    front: Sequence[tuple[date, Decimal | None, Decimal | None]] = ()

    @property
    def mean(self) -> Decimal | None:
        """Over the prices that moved."""
        if self.largest is None:
            return None
        return round_to(
            Fraction(self.total) / self.moved, Decimal(1).scaleb(-max(2, places_of(self.largest)))
        )

    @property
    def front_moves(self) -> list[tuple[date, Decimal]]:
        return [(day, now - was) for day, was, now in self.front if was is not None and now is not None]

    @property
    def notes(self) -> list[str]:
        counts = (
            (self.gained, "where there was none"),
            (self.dropped, "for periods no longer covered"),
            (self.undecided, "held for an editor"),
        )
        return [self.change] * bool(self.change) + [f"{count:,} {words}" for count, words in counts if count]

    @property
    def differs(self) -> bool:
        return bool(
            self.change or self.moved or self.gained or self.dropped or self.undecided or self.none_on
        )


@dataclass(slots=True, kw_only=True)
class Summary:
    methodology: str
    version: str
    first: date
    last: date
    days: int
    unchanged: int  # series
    effects: Sequence[Effect] = field(default_factory=tuple)
    prices: int = 0  # compared, in all series; an earlier release did not count them
    against: str = ""  # the version that the moves are from; with none, they are from the published prices

    @property
    def move_words(self) -> str:
        if not self.against:
            return "A move is its price less the one published."
        return f"A move is its price less that day's under version {self.against}, which it replaces."

    @property
    def counts(self) -> dict[str, int]:
        """How many series fall in each group. One may both move and lack a price."""
        kept = [effect for effect in self.effects if not effect.change]
        return {
            "moved": sum(bool(effect.moved) for effect in kept),
            "without a price on some day": sum(bool(effect.none_on) for effect in kept),
            "started": sum(effect.change == "started" for effect in self.effects),
            "ended": sum(effect.change == "ended" for effect in self.effects),
            "unchanged": self.unchanged,
        }

    @property
    def held(self) -> int:
        return sum(effect.undecided for effect in self.effects)

    @property
    def held_words(self) -> str:
        if not self.held:
            return "No further price would have been held for an editor."
        among = f" of {self.prices:,}" if self.prices else ""
        return (
            "Prices that would have been held for an editor, with those made from them: "
            f"{self.held:,}{among}. No editor decided on the reports behind them, so the test leaves those "
            "reports out. Had an editor included them, these prices could have moved less, or not at all."
        )

    @property
    def headline(self) -> str:
        counts = ", ".join(f"{count:,} {words}" for words, count in self.counts.items())
        return f"Series: {counts}. {self.held_words}"


class Tally:
    def __init__(self, trial: Trial) -> None:
        self._trial, self._prices = trial, 0
        self._effects: dict[str, Effect] = {}
        self._none: dict[str, dict[date, None]] = {}
        self._front: dict[str, dict[date, tuple[date, Decimal | None, Decimal | None]]] = {}

    def add(self, moves: Iterable[Move]) -> None:
        for move in moves:
            effect = self._effects.get(move.series) or self._begin(move)
            self._front[move.series].setdefault(move.day, (move.day, move.baseline, move.tested))
            if move.effect in ("started", "ended"):
                effect.change = move.effect
            effect.prices += (move.tested if move.effect == "started" else move.baseline) is not None
            self._prices += 1
            effect.moved += move.effect == "moved"
            effect.gained += move.effect == "gained"
            effect.dropped += move.effect == "dropped"
            effect.undecided += move.undecided
            if move.tested is None and move.effect in ("none", "started"):
                self._none[move.series][move.day] = None
            if move.move:
                effect.total += move.move
                effect.largest = max(effect.largest or move.move, move.move, key=abs)

    def _begin(self, move: Move) -> Effect:
        trial = self._trial
        series = trial.other.series.get(move.series) or trial.catalogue.describe(move.series, move.day)
        self._none[move.series], self._front[move.series] = {}, {}
        return self._effects.setdefault(
            move.series, Effect(code=series.code, name=series.name, unit=move.unit)
        )

    def summary(self) -> Summary:
        for code, effect in self._effects.items():
            effect.none_on, effect.front = tuple(self._none[code]), tuple(self._front[code].values())
        trial, differing = self._trial, [effect for effect in self._effects.values() if effect.differs]
        headlines = trial.other.report.headlines
        return Summary(
            methodology=trial.code,
            version=trial.other.version,
            first=trial.first,
            last=trial.last,
            days=len(trial.days),
            prices=self._prices,
            against=trial.base.version if trial.base else "",
            unchanged=len(self._effects) - len(differing),
            effects=tuple(sorted(differing, key=lambda e: (e.change, e.code not in headlines, not e.moved))),
        )


def cells(move: Move) -> list[str]:
    """One row under COLUMNS. None is free text."""
    figures = [format(cell, "f") if isinstance(cell, Decimal) else str(cell or "") for cell in move]
    figures[COLUMNS.index("undecided")] = "yes" if move.undecided else ""
    return figures
