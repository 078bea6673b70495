"""Dates and counts in words, whatever the process's locale."""

from datetime import date

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SHORT_MONTHS = tuple(month[:3] for month in MONTHS)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def day_and_month(day: date) -> str:
    return f"{day.day} {SHORT_MONTHS[day.month - 1]}"


def short_date(day: date) -> str:
    return f"{day_and_month(day)} {day.year}"


def long_date(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"


def full_date(day: date) -> str:
    return f"{WEEKDAYS[day.weekday()].title()} {long_date(day)}"


def month_and_year(day: date) -> str:
    return f"{SHORT_MONTHS[day.month - 1]} {day:%y}"
