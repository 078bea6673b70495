"""Which encoding a text file is in.

charset-normalizer needs more text than the two or three foreign names in a file of deals. So each usual
code page is first asked whether it spells those names as some language could, and the library decides only
between the pages that can.
"""

import codecs
import re
from itertools import islice
from typing import NamedTuple

from assessments.core.errors import InputError
from assessments.intake.layout import Layout
from assessments.intake.problems import Remedy, Unsettled, quoted
from assessments.intake.spelling import LATIN_PAGES, could_be_written

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 20
_FIELD = re.compile(rb"[^\x00-\x2f:-?]{0,40}[\x80-\xff][^\x00-\x2f:-?]{0,200}")
_PAGES = (*LATIN_PAGES, "cp1251", "cp932", "gb18030")


class Encoding(NamedTuple):
    name: str
    warning: str = ""


def detect(content: bytes, given: str) -> Encoding:
    """What the file marks or proves comes before `given`, which is meant for the files that cannot."""
    if given:
        check_name(given)
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _wide(content)
    if marked:
        return _checked(content, marked)
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise InputError(
            f"Line {line} has a NUL byte, so the file is damaged or is not text. Export it again."
        )
    if content.isascii() or _fault(content, "utf-8") is None:
        return Encoding("utf-8")
    return _checked(content, given) if given else _code_page(content)


def check_name(name: str) -> None:
    try:
        "a".encode(name).decode(name)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding takes a name such as cp1252, shift_jis or gbk, not {quoted(name)}."
        ) from None


def _wide(content: bytes) -> str | None:
    """UTF-16 with no mark shows by the zero in every other byte."""
    even, odd = content[:2000:2], content[1:2000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return None


def _fault(content: bytes, name: str) -> int | None:
    """About where the first byte lies that is not in this encoding."""
    decoder = codecs.getincrementaldecoder(name)()
    for start in range(0, len(content), _CHUNK):
        try:
            decoder.decode(content[start : start + _CHUNK], start + _CHUNK >= len(content))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def _checked(content: bytes, name: str) -> Encoding:
    fault = _fault(content, name)
    if fault is not None:
        line = content.count(b"\n", 0, fault) + 1
        raise InputError(f"Line {line} is not in the file's encoding, {name}. Save the file again as UTF-8.")
    return Encoding(name)


def _code_page(content: bytes) -> Encoding:
    lines = (line for line in re.finditer(rb"[^\r\n]+", content) if not line[0].isascii())
    sample = b"\n".join(line[0][:5000] for line in islice(lines, 300))
    fields = list(dict.fromkeys(_FIELD.findall(sample)))[:500]
    readings = {
        page: [field.decode(page, "ignore") for field in fields]
        for page in _PAGES
        if _fault(content, page) is None
    }
    likely = _likely(readings, rare=False) or _likely(readings, rare=True)
    pages = list(likely.values())
    if len(pages) == 1:
        return Encoding("cp1252") if pages == ["cp1252"] else _assumed(pages[0], readings[pages[0]][0])
    if pages[:1] == ["cp1252"] and set(pages) <= set(LATIN_PAGES):
        word = next(word for word, other in zip(*list(likely)[:2], strict=True) if word != other)
        return _assumed("cp1252", word)
    if best := _clearly_best(sample, pages):
        return _assumed(best, readings[best][0])
    line = content.count(b"\n", 0, _fault(content, "utf-8")) + 1
    choices = "".join(f" In {page} it has {quoted(readings[page][0])}." for page in pages or readings)
    raise Unsettled(
        f"The file is not UTF-8 (see line {line}), and its encoding is ambiguous.{choices} "
        "Name it with --encoding, or save the file as UTF-8.",
        [Remedy(f"It says {quoted(readings[page][0])}", Layout(encoding=page)) for page in pages or readings],
    )


def _likely(readings: dict[str, list[str]], rare: bool) -> dict[tuple[str, ...], str]:
    """Each different reading that makes sense, with the first page to give it."""
    likely: dict[tuple[str, ...], str] = {}
    for page, words in readings.items():
        if sum(could_be_written(word, page, rare) for word in words) >= 0.9 * len(words):
            likely.setdefault(tuple(words), page)
    return likely


def _assumed(page: str, word: str) -> Encoding:
    return Encoding(page, f"Read as {page}, which gives {quoted(word)}. If that is wrong, give --encoding.")


def _clearly_best(sample: bytes, pages: list[str]) -> str | None:
    if not pages:
        return None
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=pages))
    if not matches or matches[0].encoding not in pages:
        return None
    ahead = all(other.chaos - matches[0].chaos > 0.05 for other in matches[1:])
    return matches[0].encoding if ahead else None
