"""The mark on a price that is made with stand-in figures, as in the report."""

from django import template
from django.utils.html import format_html

from assessments.core.methodology import Methodology, Series
from assessments.methodologies.stand_ins import made_with_stand_ins

register = template.Library()
_WHY = "Made with placeholders for figures that the agency has yet to set. The methodology lists them."


@register.simple_tag
def stand_in_badge() -> str:
    return format_html(' <span class="badge warn" title="{}">Stand-in figures</span>', _WHY)


@register.filter
def stand_in_mark(series: Series, rules: Methodology) -> str:
    return stand_in_badge() if series.code in made_with_stand_ins(rules) else ""
