"""A deal as its source's own book shows it: bought or sold, or a signed volume, with a counterparty."""

from typing import Any

from assessments.core.facts import name_key
from assessments.intake.binding import Binding
from assessments.intake.problems import Unsettled
from assessments.intake.questions import NEGATIVE_VOLUMES
from assessments.intake.rows import Faults, Given

ABOVE_ZERO = "Expected a volume above zero."


class Sides:
    def __init__(self, binding: Binding) -> None:
        self.binding = binding
        self.is_needed = "side" in binding.how or "counterparty" in binding.how  # or a volume is negative
        self.minus_means_sale = bool(NEGATIVE_VOLUMES.answer(binding.layout))
        self.has_unsigned_sale = False

    def settle(self, given: Given, faults: Faults, record: dict[str, Any]) -> None:
        """Names the buyer and seller, and takes the sign off the volume."""
        side, volume = given.get("side"), given.get("volume")
        if volume and volume.number < 0:
            given["volume"] = volume._replace(number=-volume.number)
            if not (self.minus_means_sale or "called_off" in given or self._is_sale(given)):
                faults["volume"] = self._question()
            side = side or "sell"
        elif side == "sell" and volume:
            self.has_unsigned_sale = True
        elif volume and "side" not in self.binding.how:
            side = "buy"
        if "counterparty" not in given or "side" in faults:
            return
        if not side:
            faults["side"] = Unsettled("Expected buy or sell, to go with the counterparty.")
        elif "source" in given:
            pair = given["source"], given["counterparty"]
            record["buyer"], record["seller"] = pair if side == "buy" else reversed(pair)

    def _is_sale(self, given: Given) -> bool:
        """Otherwise the row may reverse an earlier one."""
        if not self.binding.table.from_file:
            return False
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
