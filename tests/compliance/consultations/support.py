"""Taking a proposal on the small methodology as far as a test needs."""

from datetime import date, time

from accounts.rights import system_user
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import latest_version, record_version
from compliance.consultations.models.consultations import Consultation, Stage
from compliance.consultations.services import backtests, comments
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance, publish_decision
from ledger.recording import act
from tests.desk import small_methodology

CLOSES, EFFECTIVE = date(2019, 7, 22), date(2019, 9, 1)
NETBACK = ('"japan - freight"', '"japan - freight - 5"')
RENAME = ('name = "Barge"', 'name = "River barge"')
STRICT = """
[consultation]
approvals = 2
text_approvals = 2
comment_days = 7
min_notice_days = 14
short_path = true
notice_only = ["tax"]
review_month = 10

[parameters]
tax = { description = "Import tax", value = 0 }
weight = 1
"""


def variant(*changes, more=""):
    source = small_methodology().source
    for old, new in changes:
        assert old in source
        source = source.replace(old, new, 1)
    return parse_methodology(source + more, "variant")


def take_up(desk, *changes, more=""):
    """Replace the small methodology, from before the desk's first day."""
    rules = variant(('"2019-01"', '"2019-06"'), ("2019-01-01", "2019-06-15"), *changes, more=more)
    with act(**desk.by("admin"), reason="Set up"):
        record_version(rules)


def again(row):
    return Consultation.objects.get(pk=row.pk)


def edit(desk, row, old, new):
    source = again(row).draft.source
    assert old in source
    return consultations.save_draft(row, source.replace(old, new, 1), **desk.by("editor"))


def describe(desk, row, **terms):
    usual = {
        "title": "Port costs in the netback",
        "informal_review": "INTERNAL: traders say that port costs matter.",
        "change": "The netback falls by the port costs.",
        "rationale": "Sellers bear them.",
        "opens_on": desk.now.date(),
        "closes_on": CLOSES,
    }
    return consultations.describe(row, **usual | terms, **desk.by("editor"))


def back_test(desk, row):
    backtests.request_backtest(row, **desk.by("editor"))
    backtests.run_waiting(clock=lambda: desk.now)


def drafted(desk, change=NETBACK, effective=EFFECTIVE, **terms):
    row = consultations.start("small", title="A change", effective=effective, **desk.by("editor"))
    edit(desk, row, *change)
    return describe(desk, row, **terms)


def approved(desk, row):
    for name in ("director", "chair"):
        if again(row).stage in (Stage.PROPOSED, Stage.DECIDING):
            consultations.approve(row, round=again(row).round, **desk.by(name))
    return again(row)


def announced(desk, row=None):
    row = approved(desk, consultations.submit(row or drafted(desk), **desk.by("editor")))
    advance(now=desk.now)
    return again(row)


def comment(desk, row, text="We agree.", name="Trader", confidential=False, **more):
    return comments.add_comment(
        row, name=name, text=text, confidential=confidential, actor=system_user(), now=desk.now, **more
    )


def closed(desk, row):
    desk.go_to(date(2019, 7, 23), time(0))
    advance(now=desk.now)
    return again(row)


def ready(desk, row, adopt=True):
    return approved(
        desk, consultations.propose_decision(row, adopt=adopt, reasons="Sound.", **desk.by("editor"))
    )


def decided(desk, row, adopt=True):
    for unanswered in row.comments.filter(response=""):
        comments.respond(unanswered, "Noted.", **desk.by("editor"))
    return publish_decision(ready(desk, row, adopt), **desk.by("editor"))


def latest():
    return latest_version("small").version
