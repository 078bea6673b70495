"""Whether text decoded from a code page is something that a person could have written."""

import re
import unicodedata
from itertools import pairwise

_SIGNS = "€£¥¢…–—‘’“”„«»°±×·•§©®™№\u00a0"
_WIDE_SIGNS = _SIGNS + "−－　、。・ー（）「」：，／％＄￥～〜々"
_ALPHABETS = {
    "cp1252": (
        "àâçéèêëîïôœùûü",
        "äöüßé",
        "áéíóúñüºª",
        "áâãàçéêíóôõúºª",
        "àèéìòù",
        "æøåéóäö",
        "áðéíóúýþæö",
        "šžäöõü",
    ),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "äöüß"),
    "cp1254": ("çğıöşüâîi̇",),
}
# Western readings that are really Polish or Turkish: Gdañsk, Iºtanbul.
_NOT_WESTERN = re.compile(r"ñ(?![aeiouáéíóú])|[ºª][a-z]|[a-z]þ|ý.*ý", re.IGNORECASE)
_CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў"

LATIN_PAGES = tuple(_ALPHABETS)


def could_be_written(text: str, page: str, rare: bool) -> bool:
    """`rare` admits the less common ideographs, which other pages' bytes often turn into by chance."""
    if page in ("cp932", "gb18030"):
        # A lone ideograph inside a Latin word is an accented letter that swallowed its neighbour.
        swallowed = re.search(
            r"[A-Za-z][\u4e00-\u9fff](?![^\x00-\x7f])|(?<![^\x00-\x7f])[\u4e00-\u9fff][a-z]", text
        )
        return not swallowed and all(_is_in_use(char, page, rare) for char in text if not char.isascii())
    if re.search(r"[^\W\d][£¥¢€±§©«»„…•×][^\W\d]|(?<![A-Z])[£¥][^\W\d]|[ÃÂ][^\w\x00-\x7f]", text):
        return False
    return all(_is_word(word, page) for word in re.split(f"[\\x00-@\\[-`{{-\\x7f{_SIGNS}]", text))


def _is_word(word: str, page: str) -> bool:
    if word.isascii():
        return True
    foreign = [char for char in word.lower() if not char.isascii()]
    if any(before.islower() and after.isupper() and not after.isascii() for before, after in pairwise(word)):
        return False
    if page == "cp1251":
        cased = word.istitle() or word.isupper() or word.islower() or word[-2:].islower()
        return cased and len(foreign) == len(word) and all(char in _CYRILLIC for char in foreign)
    if (page == "cp1252" and _NOT_WESTERN.search(word)) or (len(foreign) == len(word) > 1):
        return False
    return any(all(char in alphabet for char in foreign) for alphabet in _ALPHABETS[page])


def _is_in_use(char: str, page: str, rare: bool) -> bool:
    """Kana, and the ideographs of the national standard: its first level, or with `rare` its second too."""
    if char in _WIDE_SIGNS or unicodedata.name(char, "").startswith("FULLWIDTH"):
        return True
    code = char.encode(page, "ignore")
    if len(code) != 2:
        return False
    if page == "cp932":
        last = b"\xea\xa4" if rare else b"\x98\x72"
        return b"\x82\x9f" <= code <= b"\x83\x96" or b"\x88\x9f" <= code <= last or char in "㈱㈲"
    # Row A8 has the accented letters of pinyin.
    return code[1] >= 0xA1 and (0xB0 <= code[0] <= (0xF7 if rare else 0xD7) or (rare and code[0] == 0xA8))
