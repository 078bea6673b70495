"""Links that are shown only to those who may follow them."""

from typing import Any

from django import template

from assessments.common import links

register = template.Library()


@register.simple_tag(takes_context=True)
def allowed_url(context: template.RequestContext, name: str, *args: Any) -> str:
    """Like `url`, but empty if the person's roles do not open the page."""
    return links.allowed_url(context["request"].rights, name, *args)
