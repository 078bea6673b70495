"""The three kinds' fields, and the headers that they go by."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake.batch import Kind
from assessments.intake.cells import folded, is_blank
from assessments.intake.units import Units, known_units
from assessments.intake.zones import parse_zone

# A field's own name comes first, then its synonyms, then those after each bar, which often mean other things.
_UNITS = {
    "unit": "units uom priceunit priceunits priceuom unitofmeasure "
    "pricingunit pricinguom priceunitofmeasure pricebasisuom quoteunit",
    "currency": "ccy curr currencycode pricecurrency "
    "priceccy tradecurrency dealcurrency quotecurrency währung waehrung devise moneda",
}
_PERIOD = (
    "delivery deliveryperiod deliverymonth contractmonth laycan deliverydates tenor | month dates window"
)
_DELIVERY = {
    "start": "startdate deliverystart deliveryfrom laycanstart laycanfrom loadstart begindate deliverybegin "
    "stripbegin stripstart | from datefrom fromdate",
    "end": "enddate deliveryend deliveryto laycanend laycanto loadend stripend | to dateto todate",
}
_TWO_WAY = {
    "bid": "bidprice bidpx bestbid",
    "offer": "ask offerprice askprice offerpx askpx bestoffer bestask",
}
FIELDS: dict[Kind, dict[str, str]] = {
    "submissions": {
        "ref": "reference refno refnumber referenceno tradeid dealid traderef dealref tradeno dealno "
        "tradenumber dealnumber dealreference tradereference | id ticket orderid "
        "| deal trade ticketid ticketno ticketnumber transactionid transactionno execid",
        "time": "timestamp datetime dateandtime tradetime dealtime executiontime timeofday "
        "executedat | executed | transacttime exectime",
        "date": "tradedate dealdate",
        "zone": "timezone tz",
        "source": "submitter reportedby contributor submittedby sourcename | reporter company",
        "market": "series marketcode seriescode | product instrument code assessment",
        "kind": "type dealtype submissiontype | tradetype ordertype side",
        "price": "unitprice dealprice tradeprice fixedprice px | pricing level bidoffer bidask | lastpx",
        "volume": "quantity qty vol size cargosize tonnage | tonnes barrels "
        "| lastqty signedqty signedquantity signedvolume",
        **_UNITS,
        "volume_unit": "volumeunits quantityunit qtyunit volumeuom quantityuom qtyuom",
        "period": _PERIOD,
        **_DELIVERY,
        "buyer": "buyername purchaser",
        "seller": "sellername vendor",
        "port": "deliveryport | location loadport dischargeport terminal",
        "channel": "via",
        "comment": "comments remark remarks | note notes",
        "basis": "pricebasis pricingbasis",
        "basis_period": "basismonth pricingperiod pricingmonth",
        "premium": "differential premiumdiscount prem diff",
        "percent": "percentage pct",
        "fixed_share": "fixedpercent fixedpct",
        "incoterm": "incoterms deliveryterms",
        "specs": "specifications | spec specification",
        "firm": "isfirm",
        "withdrawn": "withdrawnat withdrawntime withdrawaltime cancelledat canceledat | cancelled canceled",
        "terms": "",
        **_TWO_WAY,
        "bid_volume": "bidsize bidqty bidquantity bidvol",
        "offer_volume": "offersize offerqty offerquantity offervol asksize askqty askquantity askvolume",
        "side": "buysell bs buyorsell boughtsold purchasesale ps",
        "counterparty": "counterpartyname cpty cparty ctpy counterpart tradingpartner",
    },
    "values": {
        "date": "day observationdate pricedate valuedate assessmentdate publicationdate asof asofdate "
        "assessdate assesseddate | tradedate | businessdate curvedate tradingday",
        "series": "seriescode seriesid code | market symbol",
        "value": "price mid midpoint obsvalue | rate close settlement settle bidoffer bidask",
        "period": _PERIOD,
        **_DELIVERY,
        **_TWO_WAY,
        "low": "lo min lowprice",
        "high": "hi max highprice",
        **_UNITS,
    },
    "parties": {
        "name": "company companyname party partyname counterparty entity",
        "group": "groupname parent parentcompany parentgroup companygroup",
        "from": "start startdate validfrom effectivefrom fromdate datefrom since",
        "to": "end enddate validto effectiveto todate dateto until",
    },
}
ALL_FIELDS = frozenset(field for fields in FIELDS.values() for field in fields)
# One field of each group must be there.
REQUIRED: dict[Kind, tuple[tuple[str, ...], ...]] = {
    "submissions": (
        ("time", "date"),
        ("source",),
        ("market",),
        ("kind",),
        ("price", "basis", "premium", "bid", "offer"),
    ),
    "values": (("date",), ("series",), ("value", "low", "bid")),
    "parties": (("name",), ("group",)),
}
WITH_UNITS = (
    "price",
    "premium",
    "volume",
    "value",
    "low",
    "high",
    "bid",
    "offer",
    "bid_volume",
    "offer_volume",
)
_MEASURED = (*WITH_UNITS, "percent", "fixed_share")
_TIMED = ("time", "date", "withdrawn")
_BRACKETS = re.compile(r"(.*?) ?[(\[]([^()\[\]]*)[)\]][ *]*")
_HINT = re.compile(r"optional|required|local(?: time)?|y(?:es)?/no?|[-/.: dmyhs]{5,}|\+ ?buy[ ,/]+- ?sell")


class Match(NamedTuple):
    field: str
    rank: int  # 0 for the field's own name


@lru_cache(maxsize=50_000)
def header_key(header: str) -> str:
    """What a header is matched by: case, spacing and punctuation do not count."""
    return re.sub(r"[\W_]", "", folded(header[:500]))


def _names(fields: dict[str, str]) -> dict[str, Match]:
    names: dict[str, Match] = {}
    for field, synonyms in fields.items():
        for rank, words in enumerate(synonyms.split("|"), 1):
            names |= dict.fromkeys(words.split(), Match(field, rank))
    # A field's name may be another's synonym: Side holds bid and offer as often as buy and sell.
    return {header_key(field): Match(field, 0) for field in fields} | names


_NAMES = {kind: _names(fields) for kind, fields in FIELDS.items()}


@lru_cache(maxsize=50_000)
def match(header: str, kind: Kind) -> Match | None:
    """The field that a header names, alone or with a unit, a zone or a hint after it: Price ($/t)."""
    names = _NAMES[kind]
    if found := names.get(header_key(header)):
        return found
    for name, rest in _endings(header):
        if (found := names.get(header_key(name))) and (
            _HINT.fullmatch(rest)
            or (found.field in _MEASURED and known_units(rest))
            or (found.field in _TIMED and _is_zone(rest))
        ):
            return found
    return None


def resembles(header: str, kind: Kind, fields: list[str]) -> str:
    """Which of the fields an unread header may have been meant for: Volumne, Volume (lots)."""
    bracketed = _BRACKETS.fullmatch(folded(header[:200]))
    if bracketed and (found := match(bracketed[1], kind)) and found.field in fields:
        return found.field
    return "".join(get_close_matches(header_key(header), fields, n=1, cutoff=0.85))


def header_units(header: str) -> Units | None:
    """The unit that a header is or ends in: ($/mt), Volume kt, usd_per_usg."""
    endings = [header.strip("()[] "), *(rest for _, rest in _endings(header))]
    # A lone letter is more likely a column's label than cents, pence or barrels.
    return next(
        (units for text in endings if text.lower() not in ("b", "c", "p") and (units := known_units(text))),
        None,
    )


def header_zone(header: str) -> str:
    if header_key(header) == "transacttime":
        return "UTC"  # as FIX defines it
    return next((text for text in (header, *(rest for _, rest in _endings(header))) if _is_zone(text)), "")


def is_qualifier(cell: str) -> bool:
    """Whether a cell is only a unit, a zone or a hint, as in a row below the header."""
    text = folded(cell[:200]).strip("()[] ")
    return is_blank(text) or bool(known_units(text) or _HINT.fullmatch(text) or _is_zone(text))


def _endings(header: str) -> list[tuple[str, str]]:
    """Each way to split a header into a name and what follows it, the longest ending first."""
    text = folded(header[:200])
    if found := _BRACKETS.fullmatch(text):
        return [(found[1], found[2].strip())]
    return [
        (text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r",? in |[ _,.]+|(?=[$€£¥%])", text)
    ]


def _is_zone(text: str) -> bool:
    try:
        parse_zone(text)
    except InputError:
        return False
    return True
