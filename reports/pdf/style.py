"""The page, the palette and the type styles. Lengths are in points."""

from typing import NamedTuple

from reportlab.lib.pagesizes import A4

from reports.pdf import fonts

PAGE_WIDTH, PAGE_HEIGHT = A4
MARGIN = 40.0
WIDTH = PAGE_WIDTH - 2 * MARGIN
FIRST_TOP = 36.0
TOP = 58.0
BOTTOM = PAGE_HEIGHT - 52
GUTTER = 14.0
# Nothing that cannot be split may be taller, so that it always fits on a page under its headings.
TALLEST = 480.0

INK = 0x1B2430
MUTED = 0x5D6875
NAVY = 0x12304F
ACCENT = 0x0F7B8A
RULE = 0xC5CDD6
HAIRLINE = 0xE3E7EC
TINT = 0xF0F3F7
WHITE = 0xFFFFFF
PALE = 0xBFD6E4
UP = 0x17703F
DOWN = 0xB3261E
WARNING = 0x7A4B00
WARNING_TINT = 0xFFF2D2
LINE_COLOURS = (NAVY, 0xE08A1E, 0x1FA0B0, 0x9A5BA8)


class Style(NamedTuple):
    face: str
    size: float
    leading: float
    colour: int = INK

    @property
    def baseline(self) -> float:
        """The distance from the top of a line that centres its capitals."""
        return self.leading / 2 + self.size * 0.357

    def coloured(self, colour: int) -> "Style":
        return Style(self.face, self.size, self.leading, colour)


TITLE = Style(fonts.BOLD, 23, 29, WHITE)
AGENCY = Style(fonts.BOLD, 10, 14, PALE)
SUBTITLE = Style(fonts.REGULAR, 11, 16, WHITE)
HEADING = Style(fonts.BOLD, 12.5, 17, NAVY)
SUBHEADING = Style(fonts.BOLD, 9, 13, NAVY)
BODY = Style(fonts.REGULAR, 8.8, 13)
NOTE = Style(fonts.REGULAR, 7.2, 10, MUTED)
BANNER = Style(fonts.BOLD, 7.2, 10, WARNING)
FIGURE = Style(fonts.BOLD, 17, 22, NAVY)
CELL = Style(fonts.REGULAR, 7.4, 9.4)
CELL_STRONG = Style(fonts.BOLD, 7.4, 9.4)
CELL_MUTED = CELL.coloured(MUTED)
DENSE = Style(fonts.REGULAR, 6.8, 8.4)
DENSE_STRONG = Style(fonts.BOLD, 6.8, 8.4)
COLUMN_HEAD = Style(fonts.BOLD, 6.6, 9, MUTED)
SMALL = Style(fonts.REGULAR, 6.2, 9.4, MUTED)
CODE = Style(fonts.MONO, 7.5, 11)
