"""What falls due by itself: advance notices and annual reviews."""

from datetime import date, timedelta

import pytest

from accounts.errors import Forbidden, Stale
from accounts.notifications.models import Message
from assessments.rulebooks.catalogue import desk_catalogue
from compliance.consultations.models.reviews import AnnualReview
from compliance.consultations.services import annual_reviews
from compliance.consultations.services.announcing import advance
from compliance.consultations.services.review_figures import concerns
from reports.notices.models import Notice
from tests.compliance.consultations import support as s


def told(desk, day=None):
    desk.go_to(day) if day else setattr(desk, "now", desk.now + timedelta(hours=2))
    advance(now=desk.now)
    return list(Notice.objects.filter(kind="advance").order_by("pk").values_list("summary", flat=True))


def test_a_new_tax_takes_the_short_path_and_is_announced_once_beforehand(desk):
    s.take_up(desk, more=s.STRICT)
    tax = ("value = 0 }", "value = 0, from = { 2019-10-01 = 7.5 } }")
    row = s.announced(desk, s.drafted(desk, tax, effective=date(2019, 7, 5), short_path=True))
    assert row.draft.affects_prices and "only updates a dated figure" in row.outcome.summary
    assert told(desk, date(2019, 8, 1)) == []
    expected = ["Import tax: 7.5 replaces 0 from 1 October 2019."]
    assert told(desk, date(2019, 9, 1)) == told(desk, date(2019, 10, 2)) == expected


def test_a_yearly_figure_is_asked_for_and_announced_an_hour_after_it_is_entered(desk):
    s.take_up(desk, ("max_age = 5", "year_starts = 10"))
    desk.send("date,series,value\n2018-10-01,freight,100")
    assert told(desk, date(2019, 9, 2)) == []
    assert Message.objects.filter(user__username="editor", subject__startswith="Freight is due").exists()
    desk.send("date,series,value\n{day},freight,350")
    advance(now=desk.now)
    desk.send("date,series,value\n{day},freight,35")
    assert told(desk) == told(desk) == ["Freight: 35 $/t applies from 1 October 2019."]
    desk.send("date,series,value\n{day},freight,36")
    assert told(desk)[1:] == ["Freight: 36 $/t applies from 1 October 2019."]


def test_a_review_falls_due_with_its_figures_and_takes_two_people(desk):
    assert annual_reviews.due_dates(desk_catalogue()) == {"small": date(2020, 6, 1)}
    s.take_up(desk, more=s.STRICT)
    desk.trade()
    desk.publish()
    told(desk, date(2019, 9, 15))
    assert not AnnualReview.objects.exists()
    told(desk, date(2019, 9, 16))
    told(desk)
    review = AnnualReview.objects.get(due_on=date(2019, 10, 31))
    cargo, barge, swap, _ = review.figures
    assert [cargo[name] for name in ("deals", "deal_days", "sources", "largest_source")] == [2, 1, 2, 50]
    assert (barge["orders"], barge["by_orders"], swap["not_assessed"]) == (2, 100, 100)
    assert concerns(barge) == ["no deals", "few sources"]

    review = annual_reviews.write_findings(
        review, findings="Sound.", changes_needed=False, **desk.by("editor")
    )
    with pytest.raises(Forbidden):
        annual_reviews.approve_review(review, written_at=review.reviewed_at, **desk.by("editor"))
    with pytest.raises(Stale):
        annual_reviews.approve_review(review, written_at=review.opened_at, **desk.by("director"))
    annual_reviews.approve_review(review, written_at=review.reviewed_at, **desk.by("director"))
    assert annual_reviews.due_dates(desk_catalogue()) == {"small": date(2020, 9, 16)}
