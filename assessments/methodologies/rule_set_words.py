"""What a rule set adds to the methods, and what it promises, in plain words."""

from assessments.core.methodology import Series
from assessments.methodologies.wording import amount, figure

PROMISE_TITLE = "No one source can push a price"
PROMISE_SCOPE = (
    "It holds for each price that is made from its market's own data, on that price's inputs as published. "
    "It does not cover a forward curve or a judgment."
)

RULE_SET_WORDS: dict[int, dict[str, str]] = {
    1: {},
    2: {
        "Expected price": "The previous publication's price for the period, or else for its front period, "
        "plus the change in the related market if that is known.",
        "Orders and indications": "They face the tests for contingent, challenged and unusual terms, volume "
        "and influence, and are held only where they would make a price. A bid is spent once its company has "
        "bought for overlapping dates, and an offer once it has sold. A contingent order, and anything that "
        "was only heard, is an indication.",
        "Matching": "A blank buyer or seller is the report's own source, where another report of the deal "
        "says so.",
        "Strips": "One hierarchy holds for the whole window. With a deal, only the days that deals cover are "
        "assessed by themselves. With none, only days with both a bid and an offer, or with the window's "
        "best bid or offer, are. Indications count only if that gives nothing. The other days are carried.",
        "Floating prices": "A basis that is the series itself, or made from it, is valued on its swap. A "
        "swap month that has rolled off takes the front month. A premium to another month is brought to the "
        "series' own.",
        "Curves": "Quotes for quarters and years count where there is no assessment. An anchor is followed "
        "only with that day's price and a positive correlation. A month that joins an anchored curve takes "
        "the month before it, plus the anchor's spread between the two.",
    },
}


def promise_words(series: Series) -> str:
    """What the influence test promises of the series, with both of its exceptions."""
    limits = series.screening
    near, far = (f"{figure(percent)}%" for percent in (limits.influence_percent, limits.expected_percent))
    if limits.influence_amount is not None:
        near = far = amount(limits.influence_amount, series.unit)
    return (
        f"Unless an editor has decided on it, no one group of companies moves the price more than {near} "
        f"from where the others put it or, if they make no price, more than {far} from the expected one. "
        "There are two exceptions: a price between other groups' best bid and offer, and a group that is "
        "alone where there is no previous price."
    )
