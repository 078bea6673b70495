"""What a page and a report both say of a price."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class Rationale:
    """`low` and `high` are the range of the deals; `summary` is a short sentence on what set the price."""

    name: str
    summary: str
    period: str = ""
    deals: int = 0
    volume: Decimal | None = None
    volume_unit: str = ""
    low: Decimal | None = None
    high: Decimal | None = None
    bids: int = 0
    offers: int = 0
    indications: int = 0
    judgment: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Article:
    """A piece of commentary, a notice, or the promise that no one source can push a price."""

    heading: str
    paragraphs: tuple[str, ...]
