"""What a PDF is drawn from. All text is plain text; numbers print with exactly the digits given."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from assessments.common.statements import Article, Rationale


@dataclass(frozen=True, slots=True, kw_only=True)
class PriceRow:
    """One series in one period. A formula has only a value; `change` is on the previous publication."""

    code: str
    name: str
    unit: str
    period: str = ""
    low: Decimal | None = None
    high: Decimal | None = None
    value: Decimal | None = None
    change: Decimal | None = None
    judgment: bool = False
    not_assessed: bool = False
    mark: str = ""  # a curve's point: the letter for its origin


@dataclass(frozen=True, slots=True, kw_only=True)
class Grid:
    """Curves side by side: each one's name and unit, each period's points, and what their marks mean."""

    columns: tuple[tuple[str, str], ...]
    lines: tuple[tuple[str, tuple[PriceRow | None, ...]], ...]
    key: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Section:
    """One table. Consecutive sections with the same region share a heading, so order them by region."""

    title: str
    region: str
    rows: tuple[PriceRow, ...]
    note: str = ""
    grids: tuple[Grid, ...] = ()  # the same rows, to be shown in their place


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    name: str
    points: tuple[tuple[date, Decimal], ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Chart:
    """One to four lines in one unit."""

    title: str
    unit: str
    lines: tuple[Line, ...]
    by_month: bool = False  # its dates stand for delivery months


@dataclass(frozen=True, slots=True, kw_only=True)
class Deal:
    """`unit` is the price's. Leave buyer and seller empty where the methodology does not show them."""

    market: str
    delivery: str
    volume: Decimal | None
    volume_unit: str
    price: Decimal | None
    unit: str = ""
    basis: str = ""
    buyer: str = ""
    seller: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Exclusion:
    """`unit` is the price's; `basis` says what a floating price is a differential to."""

    market: str
    delivery: str
    price: Decimal | None
    volume: Decimal | None
    ground: str
    kind: str = ""
    unit: str = ""
    volume_unit: str = ""
    basis: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class NotAssessed:
    name: str
    reason: str
    period: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class SignOff:
    region: str
    at: datetime


@dataclass(frozen=True, slots=True, kw_only=True)
class DailyReport:
    """Times are aware, and print in the zone they carry. `checkpoint` is a C2SP signed note, verbatim.

    A draft has no checkpoint, and `published_at` is when it was drawn.
    """

    agency: str
    title: str
    day: date
    methodology_code: str
    methodology_name: str
    methodology_version: str
    published_at: datetime
    checkpoint: str
    verifier_key: str
    draft: bool = False
    banner: str = ""
    headlines: tuple[PriceRow, ...] = ()
    sections: tuple[Section, ...] = ()
    charts: tuple[Chart, ...] = ()
    deals: tuple[Deal, ...] = ()
    rationales: tuple[Rationale, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    not_assessed: tuple[NotAssessed, ...] = ()
    promise: Article | None = None
    commentary: tuple[Article, ...] = ()
    notices: tuple[Article, ...] = ()
    sign_offs: tuple[SignOff, ...] = ()
    online_at: str = ""  # where text that the fonts lack can be read


@dataclass(frozen=True, slots=True)
class Heading:
    """Level 1 or 2."""

    text: str
    level: int = 1


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Line breaks in the text are kept."""

    text: str


@dataclass(frozen=True, slots=True)
class KeyValues:
    items: tuple[tuple[str, str], ...]


@dataclass(frozen=True, slots=True)
class Table:
    """`numeric` holds the indexes of the columns to align right. Widths follow the content."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    numeric: tuple[int, ...] = ()


Content = Heading | Paragraph | KeyValues | Table | Chart


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    """A prose document. `reference` prints at the foot of each page; `contents` lists level-1 headings."""

    agency: str
    title: str
    blocks: tuple[Content, ...]
    subtitle: str = ""
    reference: str = ""
    banner: str = ""
    issued_at: datetime | None = None
    contents: bool = False
    online_at: str = ""  # where text that the fonts lack can be read
