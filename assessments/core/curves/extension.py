"""The months for which a curve has no data of its own."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from assessments.core.curves.drafts import Draft
from assessments.core.curves.proxies import Proxy, Spread
from assessments.core.numbers import text
from assessments.core.periods import Period
from assessments.core.results import Correlation, Step


class Extension:
    """One curve's open months follow its proxy, or else repeat its own, or else say what they need."""

    def __init__(
        self,
        draft: Draft,
        drafts: Mapping[str, Draft],
        ranked: Sequence[Proxy],
        correlations: Sequence[Correlation],
        spot_spread: Callable[[Draft, Draft], Spread],
    ) -> None:
        self._draft, self._drafts, self._ranked, self._spot_spread = draft, drafts, ranked, spot_spread
        self._shown = [shown for shown in correlations if shown.series == draft.series.code]
        self._known = [month for month in draft.months if month in draft.own]

    def fill(self) -> None:
        draft, run = self._draft, 0
        for place, month in enumerate(draft.months):
            if draft.is_open(month) and (lack := self._follow(month)):
                if 0 < draft.rules.repeat_months <= run:
                    source = draft.months[place - draft.rules.repeat_months]
                    value, review = draft.value(source), draft.points[source].review
                    words = f"{lack} It repeats the curve's own {source}."
                    draft.fill(month, value, "repeated", words, {str(source): text(value)}, review)
                else:
                    draft.explain(month, Step("missing-input", self._needs(lack)))
            run = 0 if draft.is_open(month) else run + 1

    def _needs(self, lack: str) -> str:
        rules = self._draft.rules
        own = f"an assessment of {rules.starts_from} or a quote" if rules.starts_from else "a quote"
        repeat = f", or the {rules.repeat_months} months before it to repeat" if rules.repeat_months else ""
        return f"{lack} It needs {own}, or a proxy{repeat}."

    def _follow(self, month: Period) -> str:
        """Price the month from the best proxy that can serve, or say why none can."""
        lacks = []
        for proxy in self._ranked:
            if month in self._drafts[proxy.code].own:
                follow = self._by_known_month if self._known else self._by_spot
                if not (lack := follow(month, proxy)):
                    return ""
                lacks.append(lack)
        return lacks[0] if lacks else self._why_no_proxy(month)

    def _by_known_month(self, month: Period, proxy: Proxy) -> str:
        draft, other = self._draft, self._drafts[proxy.code]
        shared = [known for known in self._known if known in other.own]
        if not shared:
            return f"Its proxy, {proxy.code}, has no month in common with it."
        last = max((known for known in shared if known < month), default=shared[0])
        spread = draft.level(last) - other.level(last) * proxy.factor
        read = {str(last): text(draft.value(last)), f"{proxy.code} {last}": text(other.value(last))}
        review = draft.points[last].review or other.points[last].review
        self._add(month, proxy, spread, f"their spread in {last}", read, review)
        return ""

    def _by_spot(self, month: Period, proxy: Proxy) -> str:
        draft, other = self._draft, self._drafts[proxy.code]
        spots = f"{draft.rules.spot} and {other.rules.spot}"
        if not (draft.rules.spot and other.rules.spot):
            return f"It has no forward data, and no spot price to set against that of {proxy.code}."
        spread = self._spot_spread(draft, other)
        if spread.mean is None:
            least = draft.rules.min_days
            return f"A spot spread to {proxy.code} takes {least} common days of {spots}, not {spread.days}."
        words = f"the mean spread between {spots} over {spread.days} days"
        self._add(month, proxy, spread.mean, words, {}, review=False)
        return ""

    def _add(
        self, month: Period, proxy: Proxy, spread: Fraction, what: str, read: Mapping[str, str], review: bool
    ) -> None:
        draft, other, shown = self._draft, self._drafts[proxy.code], proxy.shown
        basis = "spot prices" if shown.basis == "spot" else "front months"
        unit = f", in {draft.series.unit}," if proxy.factor != 1 else ""
        words = (
            f"It follows {proxy.code}{unit} plus {what}, {text(spread)}. "
            f"The changes in their {basis} correlate at {shown.r} over {shown.days} days."
        )
        read = {f"{proxy.code} {month}": text(other.value(month)), **read, "spread": text(spread)}
        value = draft.rounded(other.level(month) * proxy.factor + spread)
        draft.fill(month, value, "proxy", words, read, review or other.points[month].review)

    def _why_no_proxy(self, month: Period) -> str:
        having = [shown for shown in self._shown if month in self._drafts[shown.against].own]
        if not having:
            return "No curve has data for the month."
        best, least = max(having, key=lambda shown: shown.days), self._draft.rules.min_days
        if best.days < least:
            return f"A proxy takes {least} common days of history, and {best.against} has {best.days}."
        return f"Its daily changes, or those of {best.against}, never vary, so they have no correlation."
