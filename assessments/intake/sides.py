"""A deal as its source's own book shows it: bought or sold, or a signed volume, with a counterparty."""

import re
from collections.abc import Sequence
from typing import Any

from assessments.core.errors import InputError
from assessments.core.facts import Submission, name_key
from assessments.intake.binding import Binding
from assessments.intake.problems import Unsettled
from assessments.intake.questions import NEGATIVE_VOLUMES
from assessments.intake.rows import Faults, Given
from assessments.intake.stand_ins import BOOK

ABOVE_ZERO = "Expected a volume above zero."
# As in a header or a title: Volume (+buy/-sell), Sales are negative.
_MINUS_IS_SALE = re.compile(
    r"(?:(?<![\w ])[-−]|negative|minus)(?: (?:volumes?|quantit\w+|figures?|sign))?"
    r"(?: ?[=:] ?| are | is | means | for | )?(?:a )?(?:sales?|sells?|sold)\b"
    r"|\b(?:sales?|sells?|sold)(?: are| is| shown| as| ?[=:(])* ?(?:negative|minus|[-−] ?[),/])",
    re.IGNORECASE,
)


class Sides:
    def __init__(self, binding: Binding) -> None:
        self.binding = binding
        self.is_needed = "side" in binding.how or "counterparty" in binding.how  # or a volume is negative
        self.minus_means_sale = bool(NEGATIVE_VOLUMES.answer(binding.layout))
        self.has_unsigned_sale = False
        texts = [" ".join(cells) for _, cells in binding.table.titles] + [binding.header("volume")]
        self.file_says_so = any(_MINUS_IS_SALE.search(text[:500]) for text in texts)
        self.unsigned: set[tuple[object, ...]] = set()  # the terms of the deals above that had no minus
        self.seen = 0

    def settle(self, given: Given, faults: Faults, record: dict[str, Any]) -> None:
        """Names the buyer and seller, and takes the sign off the volume."""
        side, volume = given.get("side"), given.get("volume")
        if volume and volume.number < 0:
            given["volume"] = volume._replace(number=-volume.number)
            given["has_minus"] = True
            if not (self.minus_means_sale or "called_off" in given or self._is_sale(given)):
                faults["volume"] = self._question()
            side = side or "sell"
        elif side == "sell" and volume:
            self.has_unsigned_sale = True
        elif volume and "side" not in self.binding.how:
            side = "buy"
        if "counterparty" not in given and self.binding.how.get("kind") == BOOK and "called_off" not in given:
            faults["counterparty"] = InputError("Expected a counterparty, or else a kind column.")
        if "counterparty" not in given or "side" in faults:
            return
        if not side:
            faults["side"] = Unsettled("Expected buy or sell, to go with the counterparty.")
        elif "source" in given:
            pair = given["source"], given["counterparty"]
            record["buyer"], record["seller"] = pair if side == "buy" else reversed(pair)

    def may_reverse(self, sale: Submission, above: Sequence[Submission]) -> Unsettled | None:
        """What to ask if a deal mirrors an earlier one, and only its minus says that it is a sale."""
        self.unsigned.update(_terms(row) for row in above[self.seen :] if not row.withdrawn)
        is_plain = self.minus_means_sale or self.file_says_so or "side" in self.binding.how
        is_mirror = sale.kind == "deal" and not is_plain and _terms(sale) in self.unsigned
        self.seen = len(above) + (not is_mirror)
        return self._question() if is_mirror else None

    def _is_sale(self, given: Given) -> bool:
        """Otherwise the row may reverse an earlier one."""
        if not self.binding.table.from_file:
            return False
        if given.get("side") != "buy" and (self.file_says_so or given.get("kind") == "offer"):
            return True
        if "side" in given:
            return given["side"] == "sell" and not self.has_unsigned_sale
        return "counterparty" in given or name_key(given.get("seller", "")) == name_key(
            given.get("source", "?")
        )

    def _question(self) -> Unsettled:
        if not self.binding.table.from_file:
            return Unsettled(ABOVE_ZERO)
        return NEGATIVE_VOLUMES.ask(
            f"{ABOVE_ZERO} A minus may mark a sale, or a reversal. For a reversal, mark the deal itself as "
            "cancelled and leave this row out."
        )


def _terms(row: Submission) -> tuple[object, ...]:
    companies = frozenset(map(name_key, (row.source, row.buyer, row.seller)))
    return row.kind, row.market, row.delivery, row.price, row.premium, row.volume, companies
