"""Using pages as a browser would."""

from html import unescape
from html.parser import HTMLParser

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from accounts.posts.markup import TOKEN
from accounts.services import set_role

NASTY = ("<script>alert(1)</script>", "a\0b", "x" * 20_001, "9" * 30)


def words(response):
    """The text of the page's main part."""
    html = response.content.decode().partition("<main")[2]
    return " ".join(unescape(strip_tags(f"<main{html}".replace("><", "> <"))).split())


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.open = [], None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        if tag == "form":
            self.forms.append({})
        elif "disabled" in attrs or (attrs.get("type") == "checkbox" and "checked" not in attrs):
            return
        elif name and (tag == "input" or (tag == "button" and "value" in attrs)):
            self.forms[-1][name] = attrs.get("value", "on" * ("checked" in attrs))
        elif tag in ("select", "textarea"):
            self.open = tag, name
        elif tag == "option" and self.open and ("selected" in attrs or self.open[1] not in self.forms[-1]):
            self.forms[-1][self.open[1]] = attrs["value"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.forms[-1][self.open[1]] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if self.open and tag == self.open[0]:
            self.open = None


def form_with(response, field):
    """What a browser would send from the last form that has this field.

    The page's token is left out, so that a refusal is answered with its page and not with a redirect to it.
    """
    parser = _Fields()
    parser.feed(response.content.decode())
    form = [form for form in parser.forms if field in form][-1]
    return {name: value for name, value in form.items() if name != TOKEN}


def queries(client, url):
    client.get(url)
    with CaptureQueriesContext(connection) as made:
        assert client.get(url).status_code == 200
    return len(made)


def limit(desk, name, *markets):
    set_role(desk.users[name], name, markets=markets, **desk.by("admin"))
