"""Confidential things reach no one outside the agency, and no one inside it whose present role does not."""

import inspect
import logging
import re
from types import SimpleNamespace

import pytest
from celery import current_app
from django.core import mail
from django.db.models import TextField
from django.http import HttpResponse, JsonResponse
from django.test import Client
from django.urls import path
from django.utils import timezone

from accounts.access import allow, public
from accounts.rights import Rights
from assessments.cases.models import Query
from assessments.common.files import stream
from assessments.common.sheets import Sheet, as_xlsx
from assessments.submissions.models import Import, Submission
from compliance.registers.services.catalogue import REGISTERS
from ledger.models import Checkpoint, Entry, recorded_models
from pricedesk import urls
from reports.notices.models import Notice
from reports.pdf.document import render_document
from reports.pdf.values import Document, Paragraph
from tests.desk import DAY
from tests.pricedesk import planted as plants
from tests.pricedesk.crawling import Crawl, readable
from tests.pricedesk.planted import ALDER, MARK, OFFICE, OPEN_DAY, PUBLIC_COMMENT, FullyPlanted

MARKERS = set(re.findall(rf"{MARK}[a-z]+", inspect.getsource(plants).lower()))
SERIES = ("cargo", "freight", "forward")
# A new route with a part of another name fails the test until that name is here.
PARTS = {
    "methodology": ["small"],
    "day": [DAY, OPEN_DAY],
    "series": [*SERIES, "barge"],
    "code": [*SERIES, "small"],
    "version": ["2019-06", "2019-09", "2020-01"],
    "form": ["csv", "xlsx", "loader"],
    "pk": range(1, 5),
    "number": [1],
}
# Each reaches for the open day or provokes an error, on whichever routes take it.
QUERIES = (
    f"day={OPEN_DAY}&start={DAY}&end=2019-12-31&month=2019-07&format=xlsx&all_revisions=on",
    f"from_day={DAY}&to_day=2019-12-31",
    "day=x&start=x&month=x&period=x&series=x&market=x&methodology=x&page=x&cursor=x&q=%00",
)
# Open routes that never answer a GET with a page: they redirect, take only a POST, or need a token.
NO_PAGE = {
    "board",
    "curves",
    "metrics",
    "sign-in",
    "sign-in-code",
    "sign-out",
    "token-revoke",
    "api-root",
    "api-nowhere",
}
# Not a CSV's commas: without them its figures would run together.
_THOUSANDS = re.compile(r",(?<=[^\d.]\d,)(?=\d{3}\.)")


def leaks(texts, figures=()):
    """Each marker or unpublished figure, and where it was found."""
    found = {}
    for where, text in texts.items():
        text, digits = text.lower(), _THOUSANDS.sub("", text)
        whole = (n for n in figures if n in digits and re.search(rf"(?<![\d.]){re.escape(n)}(?!\d)", digits))
        if markers := {*(marker for marker in MARKERS if marker in text), *whole}:
            found[where] = markers
    return found


@pytest.fixture
def log(caplog):
    """Every line of every level, worded as the server's log words it."""
    caplog.set_level(logging.DEBUG)
    [server] = [handler for handler in logging.getLogger().handlers if handler.name == "stderr"]
    caplog.handler.setFormatter(server.formatter)
    return lambda: "\n".join(map(server.formatter.format, caplog.records))


def test_nothing_confidential_reaches_the_public_or_a_subscriber(desk, log, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    planted, subscriber = FullyPlanted(desk), Client()
    subscriber.force_login(desk.users["subscriber"])

    # It would prove nothing to find no marker that had never been stored.
    record = b" ".join(Entry.objects.values_list("leaf", flat=True)).decode().lower()
    assert [marker for marker in MARKERS if marker not in record] == []
    assert len(planted.figures) > 12 and Notice.objects.count() in PARTS["pk"]

    needs = {"api-read-consistency-proof": f"?earlier={Checkpoint.objects.first().size}"}
    for client, role in ((Client(), None), (subscriber, "subscriber")):
        crawl = Crawl(client, role, PARTS | {"receipt": [planted.receipt]}, QUERIES, needs)
        assert leaks(crawl.answers, planted.figures) == {}
        closed = set() if role else {"deal-board", "api-list-board-deals"}
        assert crawl.unserved <= NO_PAGE | closed, "Plant something for these routes to show."
        assert any(PUBLIC_COMMENT in text for where, text in crawl.answers.items() if where.endswith(".pdf"))
        assert searches_that_confirm_a_marker(client, crawl) == []
    assert "444.00" in crawl.answers["GET /api/v1/feed/"]
    assert "Damson" in crawl.answers[f"GET /reports/small/{DAY}.pdf"]

    outside = [m for m in mail.outbox if m.to[0] in ("subscriber@test.example", "zqxopen@public.example")]
    assert len({message.to[0] for message in outside}) == 2
    assert leaks({f"mail {n}": message.body for n, message in enumerate(outside)}, planted.figures) == {}
    # Other people's servers log subject lines, so those to staff count too.
    assert leaks({message.subject: message.subject for message in mail.outbox}, planted.figures) == {}
    assert "Forbidden" in log() and leaks({"log": log()}, planted.figures) == {}


# Long text that is public, or that the desk words itself from other fields.
UNMARKED = {
    "accountevent": "detail",
    "attestation": "statement",
    "audit": "only",
    "auditfinding": "text resolution",
    "backtest": "failure",
    "case": "major",
    "closure": "name",
    "confirmation": "reason",
    "consultation": "change rationale shortened_because decision",
    "correction": "text was refusal",
    "draft": "source",
    "edition": "checkpoint",
    "evidencepack": "methodologies",
    "flag": "detail",
    "gapclosure": "reason",
    "methodologyversion": "name source",
    "nameconfirmation": "about",
    "notice": "summary",
    "occurrence": "key summary",
    "price": "not_assessed",
    "signingkey": "verifier_key handover",
    "submission": "basis incoterm terms",
    "value": "provider",
}
OF_OFFICE = {marker for marker in MARKERS if marker.startswith(OFFICE)}
OF_ALDER = {marker for marker in MARKERS if marker.startswith(ALDER)}
_EUROPEAN = "question answer test decision judged commentary deskref deskfile amended archived chat"
OF_EUROPE = OF_ALDER | {MARK + word for word in _EUROPEAN.split()}
# Each user, what they must never find, and something that shows that their crawl went deep enough.
READERS = {
    "contributor": (MARKERS, set()),
    "birch": (MARKERS, set()),
    "was-contributor": (MARKERS, set()),
    "was-reporter": (MARKERS, set()),
    "alder": (MARKERS - OF_ALDER, OF_ALDER),
    "was-editor": (OF_OFFICE | OF_EUROPE, {f"{MARK}buyer"}),
    "was-compliance": (OF_OFFICE, OF_EUROPE),
    "editor": (OF_OFFICE, OF_EUROPE),
    "admin": (OF_OFFICE, OF_EUROPE),
    "director": (set(), OF_EUROPE),
    "compliance": (set(), OF_OFFICE),
    "auditor": (set(), MARKERS),
}


def ids(model):
    return model.objects.values_list("pk", flat=True)


def addresses_of_records():
    """The records that must all be tried, or for a change page the last of each kind."""
    entries = [(code, pk) for code, register in REGISTERS.items() for pk in ids(register.model)]
    changes = [
        (model._meta.label_lower, pk) for model in recorded_models() for pk in ids(model).order_by("-pk")[:1]
    ]
    own = {"changes/": changes, "registers/": entries}
    own |= {"imports/<int": [[pk] for pk in ids(Import).filter(name__startswith=MARK)]}
    own |= {"submissions/<int": [[pk] for pk in ids(Submission).order_by("-pk")[:2]]}
    own |= {"queries/<int": [[pk] for pk in ids(Query)]}
    pages = {f"/{start}": values for start, values in own.items()}
    return pages | {f"/api/v1/{start}": values for start, values in own.items() if start != "registers/"}


def test_each_user_reads_only_what_their_present_role_and_company_allow(desk, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: desk.now)
    planted = FullyPlanted(desk)
    unmarked = [
        f"{model._meta.model_name}.{field.name}"
        for model in recorded_models()
        for field in model._meta.fields
        if isinstance(field, TextField)
        and field.name not in UNMARKED.get(model._meta.model_name, "").split()
        and not model.history.filter(**{f"{field.name}__icontains": MARK}).exists()
    ]
    assert unmarked == [], "Plant a marker in these, or list them as UNMARKED."

    parts = {name: values[:1] for name, values in PARTS.items()}
    parts |= {"day": [OPEN_DAY], "region": ["europe"], "run": [1], "name": ["x"], "token": ["x"]}
    parts |= {"receipt": ["unknown"], "label": ["x"], "row": [1]}
    own, wrong = addresses_of_records(), {}
    for name, (barred, expected) in READERS.items():
        client = Client()
        client.force_login(desk.users[name])
        [role] = Rights(desk.users[name]).markets
        answers = Crawl(client, role, parts, own=own, quick=True).answers
        if role == "auditor":
            pack = client.post("/api/v1/evidence-packs/", {"day": DAY}, content_type="application/json")
            assert pack.status_code == 200
            answers["pack"] = readable(pack)
        found = leaks(answers)
        wrong |= {(name, where): markers & barred for where, markers in found.items() if markers & barred}
        wrong |= {
            (name, where): "a secret"
            for where, text in answers.items()
            if any(s in text for s in planted.secrets)
        }
        if missed := expected.difference(*found.values()):
            wrong[name, "never found"] = missed
    assert wrong == {}


def searches_that_confirm_a_marker(client, crawl):
    """A search could give a secret away without printing it, by finding something."""

    def found(address, word):
        return re.findall(r'href="([^"?]*)"', readable(client.get(address, {"q": word})))

    pages = {where[4:] for where, text in crawl.answers.items() if 'name="q"' in text and where.endswith("/")}
    pages = {page for page in pages if page.startswith("/")}
    assert len(pages) > 4
    return [page for page in pages if found(page, MARK) != found(page, "qqq")]


def _source():
    return Submission.objects.get().source.name


def _pdf():
    blocks = (Paragraph(f"Reported by {_source()}."),)
    return render_document(Document(agency="A", title="T", issued_at=timezone.now(), blocks=blocks))


def _fails(request):
    return {}[_source()]


LEAKY = {
    "page": lambda request, day: HttpResponse(f"<p title='{_source()}'>"),
    "price": lambda request, day: JsonResponse({"value": "7,311.13"}),
    "csv": lambda request, day: HttpResponse("1,7311.13,7319.37"),
    "pdf": lambda request, day: HttpResponse(_pdf()),
    "workbook": lambda request, day: stream(as_xlsx(Sheet("S", {"a": 1}, [[_source()]])), "a.xlsx"),
    "header": lambda request, day: stream([b""], f"{_source()}.csv"),
    "error": lambda request, day: HttpResponse(f"No deal of {_source()}.", status=404),
}


@pytest.fixture
def reported(desk):
    desk.send("ref,time,source,market,kind,price\nA,{day} 10:00,Zqxsource,barge,bid,350")


def use_routes(settings, patterns):
    settings.ROOT_URLCONF = type("Routes", (SimpleNamespace,), {"urlpatterns": patterns})


def test_the_crawl_finds_a_leak_of_each_kind_on_a_route_it_was_never_told_of(reported, visit, settings):
    use_routes(
        settings, [path(f"{name}/<day:day>", allow("subscriber")(view)) for name, view in LEAKY.items()]
    )
    crawl = Crawl(visit("subscriber"), "subscriber", {"day": [DAY]})
    assert set(leaks(crawl.answers, ["7311.13"])) == {f"GET /{name}/{DAY}" for name in LEAKY}


def test_a_fault_is_logged_with_its_place_but_not_its_words(reported, settings, log):
    use_routes(settings, [path("fails", public(_fails)), *urls.urlpatterns])
    response = Client(raise_request_exception=False).get("/fails")
    assert current_app.task(_fails, shared=False).apply([None]).failed()
    assert response.status_code == 500
    assert log().count("in _fails") == 2 and "KeyError" in log()
    assert leaks({"page": response.text, "log": log()}) == {}
