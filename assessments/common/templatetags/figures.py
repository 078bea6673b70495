"""How pages write numbers, units, periods and times."""

from datetime import UTC, datetime
from decimal import Decimal

from django import template
from django.utils import timezone
from django.utils.html import format_html

from assessments.core import units
from assessments.core.periods import Period
from assessments.core.words import short_date

register = template.Library()


@register.filter
def figure(number: Decimal | int | None) -> str:
    """With its own digits, and thousands separators."""
    return f"{Decimal(number):,f}" if isinstance(number, Decimal | int) else ""


@register.filter
def change(number: Decimal | None) -> str:
    if not isinstance(number, Decimal):
        return ""
    direction = "up" if number > 0 else "down" if number < 0 else "muted"
    return format_html(
        '<span class="{}">{}</span>', direction, f"{number:+,f}" if number else f"{abs(number):f}"
    )


@register.filter
def unit(code: str) -> str:
    return units.symbol(code)


@register.filter
def spoken(period: Period | str | None) -> str:
    if not period:
        return ""
    return (Period.parse(period) if isinstance(period, str) else period).spoken


@register.filter
def moment(when: datetime | None) -> str:
    if not when:
        return ""
    when = when.astimezone(UTC)
    return format_html(
        '<time datetime="{}">{}</time>', when.isoformat(), f"{short_date(when)} {when:%H:%M} UTC"
    )


@register.filter
def local(when: datetime) -> str:
    """The time of day in the moment's own zone: 16:30 London."""
    return f"{when:%H:%M} {str(when.tzinfo).rpartition('/')[2].replace('_', ' ')}"


@register.filter
def countdown(when: datetime | None) -> str:
    """The time left until a moment, or gone since it. desk.js keeps it counting, in the same words."""
    if not when:
        return ""
    left = int((when - timezone.now()).total_seconds())
    hours, minutes, seconds = abs(left) // 3600, abs(left) // 60 % 60, abs(left) % 60
    if hours >= 24:
        words = f"{hours // 24} d {hours % 24} h"
    else:
        words = f"{hours} h {minutes:02} min" if hours else f"{minutes} min {seconds:02} s"
    return format_html(
        '<time datetime="{}" data-left="{}">{}</time>',
        when.astimezone(UTC).isoformat(),
        left,
        f"in {words}" if left >= 0 else f"{words} ago",
    )
