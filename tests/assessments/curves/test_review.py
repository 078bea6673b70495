"""The review page does what the analyst meant, on the figures that they saw."""

from decimal import Decimal

import pytest

from assessments.core.periods import Period
from assessments.curves.models import Confirmation
from assessments.curves.services.review import Seen, revise_points
from assessments.judgments.models import Judgment
from assessments.submissions.models import Submission
from tests.assessments.board.pages import text
from tests.assessments.curves.test_curves import CONTRADICTED, JUMPED


def waiting():
    return {row.period: row.low for row in Judgment.objects.filter(state="waiting")}


@pytest.mark.parametrize(
    ("pressed", "confirmed"),
    [
        ({"do": "confirm"}, set()),
        ({"do": "confirm", "point": "gas 2019-07"}, set()),
        ({"do": "confirm", "point": ["gas 2019-07", "gas 2019-08"]}, {"2019-08"}),
        ({"do": "all"}, {"2019-08", "2019-Q3"}),
        ({"do": "revise", "point": "gas 2019-08"}, set()),
    ],
)
def test_a_typed_figure_is_proposed_and_the_old_one_never_confirmed(forward, visit, pressed, confirmed):
    sent = {"run": forward.next_day(*JUMPED).run.pk, "reason": "Checked.", "new gas 2019-07": "401.5"}
    client, review = visit("reporter"), forward.url("review/")
    assert "is not a price" in client.post(review, sent | pressed | {"new gas 2019-07": "4o1"}).text
    assert not Confirmation.objects.exists()
    assert "Proposed 1 revision" in client.post(review, sent | pressed, follow=True).text
    assert waiting() == {"2019-07": 401.5}
    assert set(Confirmation.objects.values_list("period", flat=True)) == confirmed


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [("strip", "months", [410, 430, 420]), ("months", "strip", [413, 433, 423])],
)
def test_the_second_answer_to_a_conflict_replaces_the_first(forward, visit, first, second, expected):
    forward.assess_swaps(*CONTRADICTED)
    review, sent = (
        forward.url("review/"),
        {"run": forward.run().run.pk, "strip": "gas 2019-Q4", "reason": "Traded."},
    )
    for keep in (first, second):
        visit("reporter").post(review, sent | {"do": keep})
    assert set(waiting()) == ({"2019-Q4"} if second == "months" else {"2019-10", "2019-11", "2019-12"})
    agree = {"run": sent["run"], "do": "agree"}
    both = list(Judgment.objects.values_list("pk", flat=True))
    assert "no longer waiting" in visit("editor").post(review, agree | {"revision": both}).text
    ids = list(Judgment.objects.filter(state="waiting").values_list("pk", flat=True))
    visit("editor").post(review, agree | {"revision": ids})
    assert [forward.values()[period] for period in ("2019-10", "2019-12", "2019-Q4")] == expected
    assert forward.open() == []


def test_a_revision_is_not_agreed_from_a_tab_that_lacks_a_new_quote(forward, desk, visit):
    forward.assess_swaps()
    run, review = forward.run().run.pk, forward.url("review/")
    point = Seen("gas", Period.parse("2020-01"), forward.values()["2020-01"])
    (revision,) = revise_points(*forward.where, [(point, Decimal(411))], reason="Low.", **desk.by("reporter"))
    desk.send("ref,time,source,market,kind,price,period\nQ1,{day} 15:00,Oak,gas,indication,425,2020-01")
    refused = visit("editor").post(review, {"run": run, "do": "agree", "revision": revision.pk})
    assert "New: indication Q1 from Oak" in refused.text and waiting() == {"2020-01": 411}


def test_a_supervisor_is_warned_that_confirming_bars_them_and_the_last_is_refused(forward, visit):
    sent = {"run": forward.next_day(*JUMPED).run.pk, "do": "confirm", "reason": "Checked."}
    review = forward.url("review/")
    assert "another supervisor must sign" not in text(visit("reporter"), review)
    assert "another supervisor must sign off" in text(visit("editor"), review)
    visit("editor").post(review, sent | {"point": "gas 2019-07"})
    assert "only supervisor who can still sign" in text(visit("supervisor"), review)
    visit("supervisor").post(review, sent | {"point": "gas 2019-08"})
    assert [row.confirmed_by.username for row in Confirmation.objects.all()] == ["editor"]
    barred = text(visit("editor"), f"/sign-off/fwd/{forward.desk.day}/all/")
    assert "It can be signed off by supervisor." in barred


def test_a_revision_s_printed_reason_names_a_source_only_once_confirmed(forward, visit):
    run, source = forward.next_day(*JUMPED).run.pk, Submission.objects.first().source.name
    sent = {"run": run, "do": "revise", "reason": f"{source} said so.", "new gas 2019-07": "401.5"}
    client, review = visit("reporter"), forward.url("review/")
    assert "which is a source" in client.post(review, sent).text and not waiting()
    client.post(review, sent | {"confirm_names": source})
    assert waiting() == {"2019-07": 401.5}
