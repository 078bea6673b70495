"""Embedded TrueType faces, and the choice of a face for each character."""

import io
import re
import threading
import unicodedata
from functools import lru_cache
from importlib.resources import files
from itertools import groupby

import pymupdf_fonts
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

# Noto Sans and Cascadia Mono (SIL OFL 1.1), by their names in pymupdf-fonts.
REGULAR = "notos"
BOLD = "notosbo"
MONO = "cascadia"
# WenQuanYi Micro Hei (Apache-2.0). It is large, so it comes last and loads only when a glyph needs it.
CJK = "wqy-microhei"
_FALLBACKS = (REGULAR, MONO, CJK)

# ReportLab's fonts are process-wide, and subsetting one moves a shared read position.
LOCK = threading.RLock()
_loaded: dict[str, TTFont] = {}

# Soft hyphen, zero-width space, word joiner, emoji selector, byte order mark: pasted in unseen, and mute.
_HINTS = "\u00ad\u200b\u2060\ufe0f\ufeff"
# The joiners, and Arabic's comma, semicolon and question mark.
_WITHIN_PASSAGES = "\u200c\u200d\u060c\u061b\u061f"
# Words that cannot be drawn, with the spaces between them. See `_kind`.
_PASSAGE = re.compile(r"L[LM]*(?: +[LM]+)*")

# `printable` turns a typed no-break space into a plain one, so any that is left is in one of our marks.
_MARK = re.compile(r"\[U\+|\u00a0")


def load(face: str) -> TTFont:
    """Return the face, registered with ReportLab under that name."""
    with LOCK:
        if face not in _loaded:
            if face == CJK:
                data = (files("paperang_p2_fonts_cjk") / "fonts" / "wqy-microhei.ttc").read_bytes()
            else:
                data = pymupdf_fonts.myfont(face)
            font = TTFont(face, io.BytesIO(data))
            pdfmetrics.registerFont(font)
            _loaded[face] = font
        return _loaded[face]


@lru_cache(maxsize=1 << 16)
def _face_for(char: str, preferred: str) -> str | None:
    for face in (preferred, *_FALLBACKS):
        if load(face).face.charToGlyph.get(ord(char)):
            return face
    return None


@lru_cache(maxsize=1 << 16)
def advance(char: str, preferred: str) -> float:
    """The width of a printable character, in ems."""
    return load(_face_for(char, preferred) or preferred).stringWidth(char, 1)


def runs(text: str, preferred: str) -> list[tuple[str, str]]:
    """Split printable text into (face, text) pieces."""
    if text.isascii():
        return [(preferred, text)]
    pieces = groupby(text, lambda char: _face_for(char, preferred) or preferred)
    return [(face, "".join(chars)) for face, chars in pieces]


def printable(text: str) -> str:
    """Return one line in which whatever cannot be drawn truthfully is marked.

    A passage is named by its script, as in `[Thai text]`, and a single character by its code: `[U+0007]`.
    """
    if text.isascii() and text.isprintable():
        return text
    text, pieces, done = unicodedata.normalize("NFC", text), list[str](), 0
    for found in _PASSAGE.finditer("".join(map(_kind, text))):
        if len(passage := text[found.start() : found.end()]) > 1:
            scripts = dict.fromkeys(_script(char) for char in passage if _kind(char) == "L")
            pieces += [*map(_printable, text[done : found.start()]), f"[{'/'.join(scripts)}\u00a0text]"]
            done = found.end()
    return "".join([*pieces, *map(_printable, text[done:])])


def has_mark(line: str) -> bool:
    """Whether a printable line stands in for something that could not be drawn."""
    return _MARK.search(line) is not None


def _script(letter: str) -> str:
    word = unicodedata.name(letter, "unprintable").split()[0]
    return word if word == "CJK" else word.title()


@lru_cache(maxsize=1 << 16)
def _kind(char: str) -> str:
    """L for a letter that cannot be drawn, M for a sign that goes with one, a space, or else a dot."""
    category, printed = unicodedata.category(char), _printable(char)
    if printed == " ":
        return " "
    if not printed or category.startswith("M") or char in _WITHIN_PASSAGES:
        return "M"
    if printed == char:
        return "."
    return {"L": "L", "P": "M"}.get(category[0], ".")


@lru_cache(maxsize=1 << 16)
def _printable(char: str) -> str:
    category = unicodedata.category(char)
    if char in _HINTS:
        return ""
    if char in "\t\r\n" or category.startswith("Z"):
        return " "
    drawable = (
        not category.startswith("C")
        # Nothing here reorders or joins letters, and a name printed backwards is worse than a marked one.
        and unicodedata.bidirectional(char) not in ("R", "AL")
        # ReportLab writes a broken text map for characters beyond the first plane.
        and ord(char) <= 0xFFFF
        and _face_for(char, REGULAR) is not None
    )
    return char if drawable else f"[U+{ord(char):04X}]"
