"""The cells that hold words: references, codes, kinds, terms and specifications."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from functools import cache, partial

from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError, suggest
from assessments.core.facts import KINDS, TERMS
from assessments.intake.cells import folded
from assessments.intake.numbers import Amount
from assessments.intake.problems import quoted, shortened
from assessments.intake.units import Units

QUOTE = "quote"  # a row that is a bid and an offer
EXPECTED_KIND = "Expected deal, bid, offer or indication."
_EXPECTED_SPECS = "Expected names with numbers, such as olefins=18 draught=11.2."
_KINDS = {kind + plural: kind for kind in KINDS for plural in ("", "s")} | {
    **dict.fromkeys(("trade", "done", "traded", "transaction"), "deal"),
    **dict.fromkeys(("ask", "offered"), "offer"),
    **dict.fromkeys(("indic", "indicative", "ind"), "indication"),
    **dict.fromkeys((QUOTE, "quotes", "two-way", "two way", "2-way", "bid/offer", "bid/ask"), QUOTE),
}
_SIDES = {
    **dict.fromkeys(
        ("buy", "b", "bought", "buys", "we buy", "purchase", "p", "kauf", "achat", "compra"), "buy"
    ),
    **dict.fromkeys(("sell", "s", "sold", "sells", "we sell", "sale", "verkauf", "vente", "venta"), "sell"),
}
_SPEC = re.compile(r"([^\W\d][\w-]*) ?[=:] ?(.+?)(?:[ ,;|]+(?=[^\W\d][\w-]* ?[=:])|[ ,;|]*$)")
_SHORTENED_BY_A_SPREADSHEET = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")


def codes_of(catalogue: Catalogue) -> dict[str, str]:
    return {code.casefold(): code for code in catalogue.series_codes}


def _codes_by_name(catalogue: Catalogue) -> dict[str, list[str]]:
    found: dict[str, set[str]] = {}
    for methodology in catalogue.methodologies:
        for version in catalogue.versions(methodology):
            for series in version.series.values():
                found.setdefault(folded(series.name), set()).add(series.code)
    return {name: sorted(codes) for name, codes in found.items()}


def code_parser(catalogue: Catalogue, explain: Callable[[str, date], object]) -> Callable[[str], str]:
    """Matches a code or a whole name, in any case. `explain` is the catalogue's own refusal."""
    codes, refusals = codes_of(catalogue), dict[str, str]()
    names = cache(partial(_codes_by_name, catalogue))

    def parse(cell: str) -> str:
        text = folded(cell)
        if code := codes.get(text) or codes.get(re.sub("[ _]", "-", text)):
            return code
        if len(named := names().get(text, [])) > 1:
            raise InputError(f"Several series have this name. Give its code: {' or '.join(named)}.")
        if named:
            return named[0]
        if text not in refusals:
            try:
                explain(shortened(cell), date.max)
            except InputError as error:
                refusals[text] = str(error)
        raise InputError(refusals[text])

    return parse


def series_finder(catalogue: Catalogue, aliases: Iterable[tuple[str, str]]) -> Callable[[str], str | None]:
    """Like `code_parser`, for a cell that need not name a series."""
    meant = {folded(theirs): code for theirs, code in aliases}
    codes, names = cache(partial(codes_of, catalogue)), cache(partial(_codes_by_name, catalogue))

    def find(cell: str) -> str | None:
        text = folded(meant.get(folded(cell[:300]), cell[:300]))
        if code := codes().get(text) or codes().get(re.sub("[ _]", "-", text)):
            return code
        named = names().get(text, [])
        return named[0] if len(named) == 1 else None

    return find


def aliased(parse: Callable[[str], str], aliases: Iterable[tuple[str, str]]) -> Callable[[str], str]:
    meant = {folded(theirs): code for theirs, code in aliases}
    return lambda cell: parse(meant.get(folded(cell), cell))


def side_of(cell: str) -> str | None:
    return _SIDES.get(folded(cell[:20]))


def parse_side(cell: str) -> str:
    if not (side := side_of(cell)):
        raise InputError("Expected buy or sell.")
    return side


def parse_ref(cell: str) -> str:
    if "+" in cell and _SHORTENED_BY_A_SPREADSHEET.fullmatch(cell):
        raise InputError(
            "Expected the whole reference: a spreadsheet has shortened it, so that others may equal it."
        )
    return " ".join(cell.split())


def names_no_deal(cell: str) -> bool:
    """Whether it is a word for a bid, an offer or an indication."""
    return _KINDS.get(folded(cell[:20]), "deal") != "deal"


def parse_kind(cell: str) -> str:
    if folded(cell) not in _KINDS:
        raise InputError(EXPECTED_KIND)
    return _KINDS[folded(cell)]


def parse_terms(cell: str) -> tuple[str, ...]:
    text = re.sub(r"\bend[ _]?user\b", "end-user", folded(cell))
    terms = set(re.split("[ ,;|/]+", text)) - {"", "none"}
    for term in sorted(terms - set(TERMS)):
        raise InputError(f"Expected any of {', '.join(TERMS)}, not {quoted(term)}.{suggest(term, TERMS)}")
    return tuple(sorted(terms))


def parse_specs(cell: str, amount: Callable[[str], Amount]) -> tuple[tuple[str, Decimal], ...]:
    text, at = folded(cell), 0
    specs: dict[str, Decimal] = {}
    while at < len(text):
        found = _SPEC.match(text, at) if len(text) <= 2000 else None
        if not found:
            raise InputError(_EXPECTED_SPECS)
        name, (number, units, _) = found[1], amount(found[2])
        if units not in (None, Units(quantity="percent")):
            raise InputError(f"{_EXPECTED_SPECS} Leave out the unit of {name}.")
        if specs.setdefault(name, number) != number:
            raise InputError(f"Expected {name} once.")
        at = found.end()
    return tuple(sorted(specs.items()))
