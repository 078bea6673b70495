"""Cells that remember something about how a workbook stored them."""

from decimal import Decimal

from assessments.intake.cells import Figure

UNCALCULATED = "#UNCALCULATED!"


class Figure1904(Figure):
    """A number in a workbook that counts its dates from 1904."""

    __slots__ = ()


class FigureWithUnit(Figure):
    """A number and the currency or unit that its cell's format shows, as in `500 €`."""

    __slots__ = ()


class DummyResult(str):
    """Stands for the 0, or the empty text, that a program saved in place of a formula's result."""

    __slots__ = ()


def digits_of(number: float) -> str:
    """A spreadsheet keeps 15 digits of what was typed. Any more are zeros, or the noise of binary fractions.

    A whole number that may have lost digits is given as 1.2E+18, which nothing takes for an id.
    """
    if abs(number) < 2**53 and number == int(number) and (abs(number) < 10**15 or number % 10):
        return str(int(number))
    if abs(number) >= 10**15:
        return f"{number:.14E}"
    digits = f"{number:.15g}"
    return format(Decimal(digits), "f") if "e" in digits else digits
