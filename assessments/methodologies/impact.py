"""Whether a new version could change a price, judged from the parameters themselves."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

from assessments.core.methodology import Methodology, Parameter, Series
from assessments.methodologies.wording import listed

_MOST_NAMED = 6


@dataclass(frozen=True, slots=True)
class Impact:
    """Anything that is not known to be wording or layout counts as affecting prices."""

    grounds: tuple[str, ...]  # why it needs comments; none if it does not
    dated: tuple[str, ...]  # parameters that only gain a later figure, and that need only notice

    @property
    def affects_prices(self) -> bool:
        return bool(self.grounds or self.dated)


@lru_cache(maxsize=32)
def impact(old: Methodology, new: Methodology) -> Impact:
    changed = [
        code
        for code in {**new.parameters, **old.parameters}
        if _figures(old.parameters.get(code), new.effective)
        != _figures(new.parameters.get(code), new.effective)
    ]
    dated = tuple(
        code
        for code in changed
        if code in old.consultation.notice_only and code in new.parameters and code in old.parameters
    )
    return Impact(tuple(_grounds(old, new, [code for code in changed if code not in dated])), dated)


def _figures(parameter: Parameter | None, since: date) -> object:
    """What it gives from the day on. A version is never asked about earlier days."""
    return parameter and (parameter.on(since), [step for step in parameter.steps if step[0] > since])


def _grounds(old: Methodology, new: Methodology, parameters: list[str]) -> Iterator[str]:
    kept = [code for code, series in new.series.items() if old.series.get(code, series) != series]
    calendars = [code for code in new.calendars if code in old.calendars]
    for words, codes in (
        ("It starts", [code for code in new.series if code not in old.series]),
        ("It ends", [code for code in old.series if code not in new.series]),
        ("It changes the rules of", [c for c in kept if _rules(old.series[c]) != _rules(new.series[c])]),
        ("It changes the figure of", parameters),
        (
            "It changes the definition of",
            [
                c
                for c in {**new.definitions, **old.definitions}
                if new.definitions.get(c) != old.definitions.get(c)
            ],
        ),
        (
            "It changes the calendar",
            [
                c
                for c in calendars
                if replace(old.calendars[c], name="") != replace(new.calendars[c], name="")
            ],
        ),
        (
            "It changes how submissions state",
            [
                code
                for code, was in old.qualities.items()
                if (now := new.qualities.get(code)) and (was.unit, was.aliases) != (now.unit, now.aliases)
            ],
        ),
    ):
        if codes:
            more = [f"{len(codes) - _MOST_NAMED} more"] if len(codes) > _MOST_NAMED else []
            yield f"{words} {listed([*codes[:_MOST_NAMED], *more])}."
    if old.rules != new.rules:
        yield f"It moves from rule set {old.rules} to rule set {new.rules}."
    if old.reads != new.reads:
        yield "It changes which methodologies its curves read."
    # Otherwise the short path could be used to do away with the long one.
    if old.consultation != new.consultation:
        yield "It changes the rules for changes."


def _rules(series: Series) -> Series:
    return replace(series, name="", description="", section="", no_minimum="")


def same_substance(one: Methodology, other: Methodology) -> bool:
    return one is other or not impact(one, other).affects_prices


def redated(source: str, version: str, effective: date) -> str:
    """The same file under another version and date, as a draft begins."""
    for key, value in (("version", f'"{version}"'), ("effective", str(effective))):
        source = re.sub(rf"""(?m)^[ \t]*["']?{key}["']?[ \t]*=.*$""", f"{key} = {value}", source, count=1)
    return source


def months_after(day: date, months: int) -> date:
    """The same day of a later month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month + months, 12)
    last = date(year, month + 1, 1) - timedelta(1)
    return last.replace(day=min(day.day, last.day))
