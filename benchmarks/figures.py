"""What a benchmark reports."""

import operator
import sys
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import Literal, NamedTuple

_TESTS = {"at least": operator.ge, "at most": operator.le, "over": operator.gt, "under": operator.lt}


class CheckFailed(Exception):
    """The work went wrong, so its time means nothing. A missed target is only reported."""


def check(holds: object, otherwise: str) -> None:
    if not holds:
        raise CheckFailed(otherwise)


def say(words: str) -> None:
    print(words, file=sys.stderr, flush=True)


class Figure(NamedTuple):
    """The target is for the ratio of figure to baseline or, with no baseline, for the figure itself."""

    work: str
    value: float
    unit: str
    baseline: float | None = None
    baseline_is: str = ""
    target: tuple[Literal["at least", "at most", "over", "under"], float] | None = None

    def cells(self) -> list[str]:
        judged, baseline, ratio, target, holds = self.value, "", "", "", ""
        if self.baseline is not None:
            judged = self.value / self.baseline
            baseline, ratio = f"{_amount(self.baseline, self.unit)}, {self.baseline_is}", f"{judged:.2f}"
        if self.target:
            words, limit = self.target
            target = f"{words} {limit:g} {'' if ratio else self.unit}".strip()
            holds = "yes" if _TESTS[words](judged, limit) else "**no**"
        return [_amount(self.value, self.unit), baseline, ratio, target, holds]


def _amount(value: float, unit: str) -> str:
    places = 0 if isinstance(value, int) or value >= 100 else 1 if value >= 10 else 2
    return f"{value:,.{places}f} {unit}".strip()


def table(figures: Iterable[tuple[str, Figure]]) -> str:
    """Each figure comes with its database's name."""
    rows = [["Work", "Database", "Figure", "Baseline", "Ratio", "Target", "Holds"]]
    rows.append(["---", "---", "---:", "---", "---:", "---", "---"])
    rows += [[figure.work, database, *figure.cells()] for database, figure in figures]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def side_by_side(trials: Sequence[Callable[[], float]], repeats: int) -> list[float]:
    """Each trial's median. They take turns, so that a machine that slows down slows them all."""
    results: list[list[float]] = [[] for _ in trials]
    for turn in range(repeats):
        for trial, found in list(zip(trials, results, strict=True))[:: -1 if turn % 2 else 1]:
            found.append(trial())
    return [median(found) for found in results]
