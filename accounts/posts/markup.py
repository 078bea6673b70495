"""Reading the forms in a page that is on its way out, and adding to it.

The pages are our own and users' text in them is escaped, so patterns are enough to find their tags.
"""

import html
import re
from collections.abc import Iterator

from django.http import HttpResponse, HttpResponseBase
from django.utils.crypto import get_random_string

# Which showing of a page a form came from, and which of its fields a person types into.
TOKEN, TEXT_FIELDS = "form_token", "form_text_fields"
# The browser sends the unsaved text of the page's other forms too, under their names with this prefix.
OTHER_FORM = "other_form."

_FORM = re.compile(r'(<form\b[^>]*\bmethod="post"[^>]*>)(.*?)(?=</form>)', re.DOTALL)
_FIELD = re.compile(r"<input\b([^>]*)>|<textarea\b([^>]*)>(.*?)</textarea>", re.DOTALL)
_ATTRIBUTE = re.compile(r'([\w-]+)="([^"]*)"')
_NOT_TEXT = ("hidden", "password", "checkbox", "radio", "file", "submit")
# The start of the page's content, and any messages there.
_TOP = re.compile(rb'<main\b[^>]*>(\s*<p class="note .*?</p>)*', re.DOTALL)


def is_page(response: HttpResponseBase) -> bool:
    is_html = response.get("Content-Type", "").startswith("text/html")
    return is_html and isinstance(response, HttpResponse) and b"<main" in response.content


def add_hidden_fields(response: HttpResponse) -> None:
    # Consonants, so that a search of the page for a word or a figure cannot find it here.
    token = get_random_string(32, "bcdfghjkmnpqrstvw")

    def completed(form: re.Match[str]) -> str:
        names = " ".join(field["name"] for field in _fields(form[2]) if _is_text(field))
        hidden = (
            f'<input type="hidden" name="{name}" value="{html.escape(value)}">'
            for name, value in ((TOKEN, token), (TEXT_FIELDS, names))
        )
        return form[0] + "".join(hidden)

    if b'method="post"' in response.content:
        response.content = _FORM.sub(completed, response.content.decode())


def field_values(response: HttpResponse) -> set[str]:
    return {field.get("value", "") for field in _fields(response.content.decode())}


def add_at_top(response: HttpResponse, part: str) -> None:
    response.content = _TOP.sub(lambda top: top[0] + part.encode(), response.content, count=1)


def _fields(markup: str) -> Iterator[dict[str, str]]:
    for of_input, of_textarea, text in _FIELD.findall(markup):
        attributes = {"value": text} | dict(_ATTRIBUTE.findall(of_input or of_textarea))
        yield {name: html.unescape(value) for name, value in attributes.items()}


def _is_text(field: dict[str, str]) -> bool:
    is_code = field.get("autocomplete") == "one-time-code"
    return "name" in field and field.get("type") not in _NOT_TEXT and not is_code
