"""Measuring and breaking text. Every caller's string passes through `wrap` or `shorten` to be drawn."""

import re
from collections.abc import Iterator
from functools import lru_cache

from reports.pdf import fonts
from reports.pdf.style import Style

_NEWLINE = re.compile(r"\r\n|[\r\n\u2028\u2029]")
_IDEOGRAPH = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
# Japanese and Chinese have no spaces: a line may end after any character, but not inside its punctuation.
_WORD = re.compile(rf"(?:[「『（]?[{_IDEOGRAPH}][、。，．」』）！？：；ー]*|[^ {_IDEOGRAPH}]+) *| +")
# Widths are sums of floats, and text must fit a column that was measured from it.
_SLACK = 0.01
_MORE_THAN_A_LINE = 400


def width(line: str, style: Style) -> float:
    """The width of a line that is already printable."""
    ems = _remembered_ems if len(line) < 100 else _ems
    return ems(line, style.face) * style.size


def _ems(line: str, face: str) -> float:
    return sum(fonts.advance(char, face) for char in line)


_remembered_ems = lru_cache(maxsize=1 << 13)(_ems)


def natural_width(text: str, style: Style) -> float:
    """The room that `text` needs in order not to wrap."""
    return max(width(fonts.printable(line), style) for line in _NEWLINE.split(text))


def wrap(text: str, style: Style, room: float) -> list[str]:
    """Break text into at least one printable line. A word is cut only if it is wider than `room`."""
    lines: list[str] = []
    for line in map(fonts.printable, _NEWLINE.split(text)):
        if width(line, style) <= room + _SLACK:
            lines.append(line)
        else:
            lines.extend(_broken(line, style, room + _SLACK))
    return lines


def _broken(text: str, style: Style, room: float) -> Iterator[str]:
    line, used = "", 0.0
    for word in _WORD.findall(text):
        for piece in (word,) if width(word.rstrip(), style) <= room else word:
            if line and piece != " " and used + width(piece.rstrip(), style) > room:
                yield line.rstrip()
                line, used = "", 0.0
            line += piece
            used += width(piece, style)
    yield line.rstrip()


def shorten(text: str, style: Style, room: float, lines: int = 1) -> list[str]:
    """Like `wrap`, for places of a fixed size: what does not fit in `lines` becomes an ellipsis."""
    wrapped = wrap(_NEWLINE.sub(" ", text[: lines * _MORE_THAN_A_LINE]), style, room)
    if len(wrapped) <= lines:
        return wrapped
    last = wrapped[lines - 1]
    while last and width(f"{last}…", style) > room:
        last = last[:-1]
    return [*wrapped[: lines - 1], f"{last}…"]


def fitted(line: str, style: Style, room: float) -> Style:
    """The style, made smaller if need be, for a printable line that must be neither broken nor cut."""
    needed = width(line, style)
    return style if needed <= room else style._replace(size=style.size * room / needed)
