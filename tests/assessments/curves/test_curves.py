"""Curves on a desk: from the other report's publication to their own, in the browser and through the API."""

from datetime import timedelta
from decimal import Decimal

import pytest

from accounts.errors import Forbidden, Refused, Stale
from assessments.core.periods import Period
from assessments.curves.models import Confirmation
from assessments.curves.services.review import Seen, confirm_points, resolve_conflict, review_revisions
from assessments.judgments.models import Judgment
from assessments.methodologies import builtin_catalogue
from assessments.methodologies.loading import parse_methodology
from assessments.rulebooks.services.versions import adopt
from assessments.runs.models import Price
from assessments.runs.services.replay import replay
from assessments.signoff.services.signing import sign_off
from compliance.consultations.services.anchors import announce_anchors
from ledger.files import read_file
from ledger.recording import act
from reports.revisions.services.fixes import Figure
from reports.revisions.services.reassessing import impact_of
from tests.assessments.board.pages import limited, queries, text
from tests.assessments.curves.conftest import CURVES, USUAL
from tests.pricedesk.api.caller import Caller
from tests.reports.pdf.reading import words

JUMPED = (440, 442, *USUAL[2:])
CONTRADICTED = (*USUAL[:-1], 423)
JULY, Q4 = Period.parse("2019-07"), Period.parse("2019-Q4")


def test_a_curve_waits_for_the_report_that_it_reads_and_is_then_published_and_replayed(forward, desk, visit):
    assert forward.open() == [("upstream", "")]
    assert "wait for" in text(visit("editor"), forward.url())
    forward.assess_swaps()
    assert forward.open() == []
    assert "Gas" not in text(visit("subscriber"), forward.url())
    Caller(desk.users["subscriber"]).get(f"curves/fwd/{desk.day}/", 404)

    printed = words(read_file(forward.publish().pdf))
    assert "Gas <curve>" in printed and "430.000" in printed and "r repeated" in printed
    assert Price.objects.get(series="gas", period="2020-01").origin == "repeated"
    assert replay().faults == []
    page = text(visit("subscriber"), forward.url("series/gas/"))
    assert "Gas &lt;curve&gt;" in page and "Repeated" in page and "paper-swap" not in page
    assert "2020-01,usd/t,410.000,repeated" in text(visit("subscriber"), forward.url("points.csv"))
    assert "430.000" in text(visit("subscriber"), f"/reports/fwd/{desk.day}/")


def test_a_day_is_not_signed_off_before_the_curve_that_it_is_built_on(forward, desk):
    forward.next_day()
    desk.go_to(desk.day + timedelta(1))
    forward.assess_swaps()
    assert forward.open() == [("earlier-day", "")]


def test_large_moves_stop_sign_off_until_someone_else_confirms_them(forward, desk, visit):
    run = forward.next_day(*JUMPED).run.pk
    assert forward.open() == [("move", "2019-07"), ("move", "2019-08"), ("move", "2019-Q3")]
    with pytest.raises(Refused, match="rose by 10"):
        sign_off(*forward.where, "all", **desk.by("supervisor"))
    assert "3 points on the curves" in text(visit("reporter"), "/")
    assert "Large move" in text(visit("reporter"), f"/board/fwd/{desk.day}/")

    client, review = visit("editor"), forward.url("review/")
    assert b"Choose at least one" in client.post(review, {"run": run, "do": "confirm", "reason": "x"}).content
    client.post(review, {"run": run, "do": "confirm", "point": "gas 2019-07", "reason": "Checked."})
    assert len(forward.open()) == 2
    client.post(review, {"run": run, "do": "all", "reason": "Checked."})
    assert forward.open() == [] and Confirmation.objects.count() == 3
    with pytest.raises(Forbidden, match="their own"):
        sign_off(*forward.where, "all", **desk.by("editor"))
    forward.publish()
    assert replay().faults == []


def test_a_confirmation_needs_the_market_and_the_value_that_now_stands(forward, desk):
    forward.next_day(*JUMPED)
    for by, value, error in ((limited(desk, "reporter", "small"), 440, Forbidden), ("reporter", 439, Stale)):
        with pytest.raises(error):
            confirm_points(*forward.where, [Seen("gas", JULY, Decimal(value))], reason="Yes.", **desk.by(by))
    assert not Confirmation.objects.exists()


def test_revisions_are_proposed_together_and_count_once_another_editor_agrees(forward, desk, visit):
    run, review = forward.next_day(*JUMPED).run.pk, forward.url("review/")
    posted = {"run": run, "do": "revise", "reason": "Too high.", "new gas 2019-07": "401"}
    for typed in ("4o3", "NaN", "1e999", "403.0001", "\0"):
        refused = visit("editor").post(review, posted | {"new gas 2019-08": typed})
        assert (
            refused.status_code == 200
            and b"Too high." in refused.content
            and b'value="401"' in refused.content
        )
    visit("editor").post(review, posted | {"new gas 2019-08": "403"})
    ids = list(Judgment.objects.values_list("pk", flat=True))
    with pytest.raises(Forbidden):
        review_revisions(*forward.where, ids, agree=True, **desk.by("editor"))
    assert forward.values()["2019-07"] == 440 and len(ids) == 2

    visit("supervisor").post(review, {"run": run, "do": "agree", "revision": ids})
    assert (forward.values()["2019-Q3"], forward.open()) == (Decimal("402.667"), [])
    assert "Too high." in words(read_file(forward.publish().pdf))


@pytest.mark.parametrize(("keep", "expected"), [("months", [410, 430, 420]), ("strip", [413, 433, 423])])
def test_a_conflict_is_resolved_for_either_side(forward, desk, visit, keep, expected):
    forward.assess_swaps(*CONTRADICTED)
    assert forward.open() == [("conflict", "2019-Q4")]
    assert "433.000" in text(visit("reporter"), forward.url("review/"))
    posted = {"run": forward.run().run.pk, "do": keep, "strip": "gas 2019-Q4", "reason": "More traded."}
    visit("reporter").post(forward.url("review/"), posted)
    review_revisions(
        *forward.where, [row.pk for row in Judgment.objects.all()], agree=True, **desk.by("editor")
    )
    assert [forward.values()[period] for period in ("2019-10", "2019-12", "2019-Q4")] == expected
    assert forward.open() == []
    with pytest.raises(Stale):
        strip = Seen("gas", Q4, Decimal(expected[-1]))
        resolve_conflict(*forward.where, strip, keep=keep, reason="Again.", **desk.by("reporter"))


def test_the_api_reads_curves_and_answers_their_doubts(forward, desk):
    forward.next_day(440, *CONTRADICTED[1:])
    reporter, editor = (Caller(desk.users[name]) for name in ("reporter", "editor"))
    about = {"methodology": "fwd", "day": str(desk.day), "reason": "Checked."}
    (curve,) = reporter.get(f"curves/fwd/{desk.day}/")
    assert curve["points"][0] == {
        "period": "2019-07",
        "value": "440.000",
        "origin": "assessed",
        "doubts": ["move"],
    }
    july = {"series": "gas", "period": "2019-07", "value": "440"}
    assert reporter.post("confirmations/", about | {"points": [july]}) == {"points": 1}
    assert reporter.all("confirmations/")[0]["doubt"] == "move"
    proposed = reporter.post("curve-revisions/", about | {"points": [july | {"revised": "430"}]}, 201)
    strip = {"series": "gas", "period": "2019-Q4", "value": "423", "keep": "months"}
    proposed += reporter.post("curve-revisions/conflict/", about | strip, 201)
    del about["reason"]
    editor.post(
        "curve-revisions/review/", about | {"judgments": [row["id"] for row in proposed], "approve": True}
    )
    assert (forward.values()["2019-07"], forward.open()) == (430, [])
    assert editor.get(f"curves/fwd/{desk.day}/monitoring/", keep=3, days=1)[0]["flat_error"] == "15.000"


def test_the_pages_ask_no_more_of_the_database_for_more_doubts_and_survive_odd_queries(forward, desk, visit):
    forward.next_day(440, *USUAL[1:])
    client, pages = visit("auditor"), ("", "series/gas/", "review/", "correlations/", "monitoring/")
    few = [queries(client, forward.url(page)) for page in pages]
    assert "<textarea" not in text(client, forward.url("review/"))
    confirm_points(*forward.where, [Seen("gas", JULY, Decimal(440))], reason="Yes.", **desk.by("reporter"))
    forward.publish()
    desk.go_to(desk.day + timedelta(1))
    forward.assess_swaps(*(price * 2 for price in USUAL))
    assert len(forward.open()) > 10
    client = visit("auditor")
    assert [queries(client, forward.url(page)) for page in pages] == few
    for page in pages:
        assert "<b>x" not in text(client, forward.url(page) + "?q=<b>x%00&days=x&keep=0&page=-1")
    text(client, forward.url("series/paper-swap/"), 404)
    text(client, f"/curves/small/{desk.day}/", 404)
    text(visit(limited(desk, "editor", "small")), forward.url(), 403)


def test_correcting_a_swap_revises_the_curve_that_was_made_from_it(forward):
    forward.assess_swaps()
    forward.publish()
    impact = impact_of(Price.objects.get(series="paper-swap", period="2019-07"), Figure(value=Decimal(403)))
    found = {
        str(each.after.period): each.after.value for each in impact.revisions if each.methodology == "fwd"
    }
    assert found == {"2019-07": 403, "2019-Q3": 403}


def test_curves_whose_inputs_the_desk_lacks_are_not_adopted(forward, desk):
    source = CURVES.replace('"fwd"', '"other"').replace("series.gas", "series.oil").replace("-swap", "-swop")
    with pytest.raises(Refused, match="paper-swop"):
        adopt(parse_methodology(source, "other.toml"), **desk.by("admin"))


def test_a_new_anchor_is_announced(desk):
    (old,) = builtin_catalogue().versions("coal-curves")
    moved = 'only.fob-bolivar.curve = { anchor = "coal-cif-ara", anchor_spot = "coal-cif-ara-spot" }'
    new = parse_methodology(old.source.replace(moved, ""), "new.toml")
    with act(**desk.by("admin"), reason="Decided"):
        assert announce_anchors(old, old) is None
        notice = announce_anchors(old, new)
    assert "Bolivar" in notice.summary and "to coal-fob-richards-bay" in notice.summary
    assert "Baltic" not in notice.summary
