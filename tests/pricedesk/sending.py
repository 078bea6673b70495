"""Finding the POST forms on a page, and sending one as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin


@dataclass
class Control:
    kind: str  # an input's type, or "textarea" or "select"
    name: str
    value: str
    required: bool = False
    checked: bool = False
    options: list[str] = field(default_factory=list)


@dataclass
class Form:
    address: str
    controls: list[Control] = field(default_factory=list)
    buttons: list[Control] = field(default_factory=list)

    def fields(self, typed=None):
        """What is sent if nothing is touched but `typed`."""
        sent = {}
        for each in self.controls:
            if each.kind != "file" and (each.checked or each.kind not in ("checkbox", "radio")):
                sent.setdefault(each.name, []).append(each.value)
        return sent | (typed or {})


class _Forms(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms, self.form, self.open = address, [], None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        kind, name = attrs.get("type", "text") if tag == "input" else tag, attrs.get("name") or ""
        if tag == "form" and attrs.get("method") == "post":
            self.form = Form(urldefrag(urljoin(self.address, attrs.get("action", ""))).url)
            self.forms.append(self.form)
        elif not self.form or "disabled" in attrs:
            return
        elif tag == "button" and attrs.get("type") != "button":
            self.form.buttons.append(Control(tag, name, attrs.get("value", "")))
        elif tag in ("input", "select", "textarea") and name:
            value = attrs.get("value", "on" * (kind == "checkbox"))
            self.form.controls.append(Control(kind, name, value, "required" in attrs, "checked" in attrs))
            self.open = None if tag == "input" else self.form.controls[-1]
        elif tag == "option" and self.open:
            if "selected" in attrs or not self.open.options:
                self.open.value = attrs.get("value", "")
            self.open.options.append(attrs.get("value", ""))

    def handle_data(self, data):
        if self.open and self.open.kind == "textarea":
            self.open.value = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None
        elif tag in ("select", "textarea"):
            self.open = None


def forms_on(page):
    parser = _Forms(page.wsgi_request.get_full_path())
    parser.feed(page.text if page.get("Content-Type", "").startswith("text/html") else "")
    return parser.forms


def form_on(page, name):
    """The first form with a field or button of this name, or a button of this value."""
    return next(
        form
        for form in forms_on(page)
        if name in {*(each.name for each in form.controls + form.buttons), *(b.value for b in form.buttons)}
    )
