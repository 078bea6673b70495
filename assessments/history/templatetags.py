"""`{% changes_link record %}`: a link to a record's change page, for those who may open it."""

from django import template
from django.utils.html import format_html

from assessments.history.services import may_read_changes
from assessments.history.views import changes_url
from ledger.models import Recorded

register = template.Library()


@register.simple_tag(takes_context=True)
def changes_link(context: template.Context, record: object, words: str = "Changes") -> str:
    rights = getattr(context.get("request"), "rights", None)
    if not (rights and isinstance(record, Recorded) and may_read_changes(rights, record)):
        return ""
    return format_html('<a href="{}">{}</a>', changes_url(record), words)
