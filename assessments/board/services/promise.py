"""The promise that no one source can push a price, as a report or a price's page states it."""

from collections.abc import Iterable

from assessments.common.statements import Article
from assessments.core.influence.proof import is_promised
from assessments.core.methodology import Methodology, Series
from assessments.core.results import Price
from assessments.methodologies.rule_set_words import PROMISE_SCOPE, PROMISE_TITLE, promise_words
from assessments.methodologies.wording import amount, figure, listed


def promise_for(methodology: Methodology, prices: Iterable[Price]) -> Article | None:
    """Word the promise for these prices, with the commonest limits first. None if no price carries it."""
    priced = [(methodology.series[price.series], price) for price in prices]
    promised = {series.code: series for series, price in priced if is_promised(series, price)}
    by_limits: dict[str, list[Series]] = {}
    for series in promised.values():
        by_limits.setdefault(_limits(series), []).append(series)
    if not by_limits:
        return None
    usual = max(by_limits, key=lambda limits: sum(not series.differential_to for series in by_limits[limits]))
    words = [promise_words(by_limits.pop(usual)[0])]
    for limits, alike in by_limits.items():
        words.append(f"For {_named_together(alike, promised.values())}, {limits}.")
    exempt = dict.fromkeys(series.name for series, _ in priced if "influence" in series.screening.off)
    scope = PROMISE_SCOPE + (f" Nor does it cover {listed(exempt)}." if exempt else "")
    return Article(heading=PROMISE_TITLE, paragraphs=(" ".join(words), scope))


def _named_together(alike: list[Series], promised: Iterable[Series]) -> str:
    """The differentials to a basis go under one name, if they are all among these."""
    bases = dict.fromkeys(series.differential_to for series in alike if series.differential_to)
    together = [
        b for b in bases if all(series in alike for series in promised if series.differential_to == b)
    ]
    rest = (series.name for series in alike if series.differential_to not in together)
    return listed([*(f"differentials to {basis}" for basis in together), *rest])


def _limits(series: Series) -> str:
    limits = series.screening
    if limits.influence_amount is not None:
        return f"both limits are {amount(limits.influence_amount, series.unit)}"
    return f"the limits are {figure(limits.influence_percent)}% and {figure(limits.expected_percent)}%"
