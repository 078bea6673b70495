from datetime import date

import pytest

from accounts.errors import Forbidden
from accounts.rights import Rights
from accounts.services import set_role
from compliance.consultations.models.consultations import Stage
from compliance.consultations.services import annual_reviews
from compliance.consultations.services import drafting as consultations
from compliance.consultations.services.announcing import advance
from compliance.consultations.services.waiting import waiting_for
from tests.compliance.consultations.support import (
    EFFECTIVE,
    again,
    announced,
    back_test,
    closed,
    comment,
    decided,
    drafted,
)


def test_an_admin_takes_a_change_from_proposal_into_force_with_no_editor(desk):
    desk.trade()
    desk.publish()
    admin = desk.users["editor"] = desk.users["admin"]
    row = drafted(desk)
    back_test(desk, row)
    comment(desk, row := announced(desk, row))
    row = closed(desk, row)
    assert [item.pk for item in waiting_for(Rights(admin)) if item.route == "proposal"] == [row.pk]
    decided(desk, row)
    desk.go_to(EFFECTIVE)
    advance(now=desk.now)
    assert (again(row).stage, again(row).authors) == (Stage.IN_FORCE, [admin.pk])


def test_an_admin_approves_nothing_of_their_own_even_as_a_director(desk):
    admin = desk.users["editor"] = desk.users["admin"]
    row = consultations.submit(drafted(desk), **desk.by("admin"))
    with pytest.raises(Forbidden, match="role of director"):
        consultations.approve(row, round=row.round, **desk.by("admin"))
    set_role(admin, "director", **desk.by("admin"))
    with pytest.raises(Forbidden, match="second person"):
        consultations.approve(row, round=row.round, **desk.by("admin"))
    desk.go_to(date(2019, 7, 2))
    review = annual_reviews.open_review("small", **desk.by("admin"))
    review = annual_reviews.write_findings(
        review, findings="Sound.", changes_needed=False, **desk.by("admin")
    )
    with pytest.raises(Forbidden, match="second person"):
        annual_reviews.approve_review(review, written_at=review.reviewed_at, **desk.by("admin"))
