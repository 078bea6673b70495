"""Finding companies in a text, by their full names and by the ways in which people shorten them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto
from itertools import accumulate

from assessments.public_text import wordlists

# Chinese, Japanese, Korean and Thai put no space after a name, so each of their characters is a word.
_UNSPACED = "\u0e00-\u0e7f\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
_UNSPACED_FORM = re.compile("|".join(wordlists.UNSPACED_FORMS))
_ENDS_SENTENCE = re.compile(r"[.!?:;\n]")


class Rule(Enum):
    """When a form of a name counts."""

    ALWAYS = auto()
    IN_CAPITALS = auto()  # initials, such as BP
    AS_NAME = auto()  # with a capital, or used as a name is: "Birch" and "sold to birch", not "birch pulp"
    AS_SPEAKER = auto()  # a plain word: "Total said", not "Total volumes"


class Text:
    """Its words, without accents or characters that do not print."""

    def __init__(self, text: str) -> None:
        letters = unicodedata.normalize("NFKD", text)
        self.plain = "".join(each for each in letters if unicodedata.category(each) not in ("Mn", "Cf"))
        self.spans = list(_WORD.finditer(self.plain))
        self.words = [span[0].casefold() for span in self.spans]

    def written(self, first: int, last: int) -> str:
        return unicodedata.normalize("NFC", self.plain[self.spans[first].start() : self.spans[last].end()])

    def neighbour(self, at: int, step: int) -> str:
        """The word before or after, as written, if it is in the same sentence."""
        if not 0 <= at + step < len(self.spans):
            return ""
        left, right = sorted((at, at + step))
        between = self.plain[self.spans[left].end() : self.spans[right].start()]
        return "" if _ENDS_SENTENCE.search(between) else self.spans[at + step][0]


class Matcher:
    """`companies` gives each full name its recorded short names. `market_words` are the desk's own terms."""

    def __init__(self, companies: Mapping[str, Iterable[str]], market_words: Iterable[str] = ()) -> None:
        self.market_words = set(Text(" ".join(market_words)).words)
        self.plain_words = self.market_words | wordlists.PLAIN | wordlists.TRADE | wordlists.LEGAL
        self.forms: dict[str, list[tuple[str, Rule]]] = defaultdict(list)
        for company, short_names in companies.items():
            recorded = (self._whole(Text(name).words) for name in (company, *short_names))
            for form, rule in (*recorded, *self._shortened(company)):
                self.forms[form].append((company, rule))
        self.beginnings = {form[:end] for form in self.forms for end in range(1, len(form) + 1)}

    def find(self, words: str) -> dict[str, str]:
        """Each company that is named, with the words that first name it."""
        text, first = Text(words), 0
        found: dict[str, str] = {}
        while first < len(text.words):
            companies, last = self._longest(text, first)
            for company in companies:
                found.setdefault(company, text.written(first, last))
            first = last + 1
        return found

    def _longest(self, text: Text, first: int) -> tuple[list[str], int]:
        """The longest form wins, so "Elm Marine" does not also name Elm Shipping."""
        best: tuple[list[str], int] = ([], first)
        form = ""
        for last in range(first, len(text.words)):
            if (form := form + text.words[last]) not in self.beginnings:
                break
            rules = self.forms.get(form, ())
            if companies := [company for company, rule in rules if self._counts(rule, text, first, last)]:
                best = companies, last
        return best

    def _whole(self, words: list[str]) -> tuple[str, Rule]:
        form = "".join(words)
        if form in self.plain_words or form.isdecimal() or (len(form) == 1 and form.isascii()):
            return form, Rule.AS_SPEAKER
        return form, Rule.IN_CAPITALS if len(form) < 3 and form.isascii() else Rule.ALWAYS

    def _shortened(self, company: str) -> Iterator[tuple[str, Rule]]:
        words = Text(_UNSPACED_FORM.sub(" ", company)).words
        words = words[1:] if words[:1] == ["the"] else words
        if re.search(f"[{_UNSPACED}]", "".join(words)):
            yield "".join(words), Rule.ALWAYS
            words = [word for word in words if word.isascii()]
        if not words:
            return
        for form in list(accumulate(words))[1:]:
            # "North Sea" begins a name, but is first of all a place.
            is_plain = all(word in self.plain_words for word in words if word in form)
            yield form, Rule.AS_SPEAKER if is_plain else Rule.AS_NAME
        own = next((word for word in words if word not in self.plain_words and len(word) > 2), words[0])
        for word in {words[0], own}:
            rule = self._whole([word])[1]
            if len(word) > 1:
                yield word, Rule.AS_NAME if rule is Rule.ALWAYS else rule
        named = [word for word in words if word not in wordlists.JOINING]
        for kept in (named, [word for word in named if word not in wordlists.LEGAL]):
            if len(kept) > 2 and (initials := "".join(word[0] for word in kept)) not in self.plain_words:
                yield initials, Rule.IN_CAPITALS

    def _counts(self, rule: Rule, text: Text, first: int, last: int) -> bool:
        written, before, after = text.written(first, last), text.neighbour(first, -1), text.neighbour(last, 1)
        speaks, has_capital = after.casefold() in wordlists.SPEAKING, not written.islower()
        match rule:
            case Rule.ALWAYS:
                return True
            case Rule.IN_CAPITALS:
                return speaks or written.isupper()
            case Rule.AS_NAME:
                is_used_as_name = before in wordlists.BEFORE_NAME or after in wordlists.AFTER_NAME
                return has_capital or speaks or is_used_as_name
        words = set(text.words[first : last + 1])
        # In the middle of a sentence, a capital that belongs to no place or longer name marks a company.
        stands_out = before.islower() and not after[:1].isupper() and written[0].isupper()
        is_term = words <= self.market_words | wordlists.PLACES | wordlists.TRADE
        return has_capital and (speaks or (stands_out and not is_term))
