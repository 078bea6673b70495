import pytest
from django.urls import reverse

from accounts.errors import Forbidden, Refused
from accounts.services import deactivate_user, set_role
from assessments.signoff.models import Supervisor
from assessments.signoff.services.signing import standing_sign_offs
from assessments.signoff.services.supervisors import (
    approve_nomination,
    end_appointment,
    nominate,
    supervisors_of,
)
from tests.assessments.signoff.support import MARKUP, crown, hire, queries, said


def serving():
    return {row.user.username for row in supervisors_of("small")}


def test_an_appointment_takes_two_directors_other_than_the_nominee_and_the_nominator(desk):
    junior = hire(desk, "junior", "editor")
    with pytest.raises(Forbidden):
        nominate("small", junior, **desk.by("editor"))
    for outsider in (desk.users["reporter"], hire(desk, "grain", "editor", "grain")):
        with pytest.raises(Refused, match="must be an editor of small"):
            nominate("small", outsider, **desk.by("admin"))
    nominee = nominate("small", junior, **desk.by("admin"))
    with pytest.raises(Refused, match="already nominated"):
        nominate("small", junior, **desk.by("admin"))
    for name in ("admin", "junior"):
        crown(desk, name)
        with pytest.raises(Forbidden, match="second person"):
            approve_nomination(nominee, **desk.by(name))
    approve_nomination(nominee, **desk.by("director"))
    with pytest.raises(Refused, match="needs another director"):
        approve_nomination(nominee, **desk.by("director"))
    assert "junior" not in serving()
    approve_nomination(nominee, **desk.by("chair"))
    assert "junior" in serving()


def test_a_nomination_is_not_stranded_when_the_other_director_leaves(desk):
    nominee = nominate("small", hire(desk, "junior", "editor"), **desk.by("admin"))
    approve_nomination(nominee, **desk.by("director"))
    deactivate_user(desk.users["chair"], **desk.by("admin"))
    assert approve_nomination(nominee, **desk.by("director")).appointed_at
    assert nominee.approvals.count() == 1


def test_a_report_with_one_supervisor_cannot_be_signed_but_earlier_sign_offs_stand(desk):
    desk.trade()
    desk.tidy()
    desk.sign("asia")
    set_role(desk.users["editor"], "editor", markets=["grain"], **desk.by("admin"))
    with pytest.raises(Forbidden, match="needs 2 supervisors"):
        desk.sign("europe")
    appointment = Supervisor.objects.get(user__username="supervisor")
    end_appointment(appointment, reason="Retired.", **desk.by("director"))
    with pytest.raises(Refused, match="already ended"):
        end_appointment(appointment, reason="Retired.", **desk.by("director"))
    assert (serving(), set(standing_sign_offs(desk.run()))) == (set(), {"asia"})


def test_an_editor_is_nominated_approved_and_ended_on_the_page(desk, visit):
    page, junior = reverse("supervisors"), hire(desk, "junior", "editor")
    few = queries(visit("admin"), page)
    answer = visit("admin").post(page, {"methodology": "small", "user": junior.pk}, follow=True)
    assert "junior Nominated 0 of 2 approvals" in said(answer)
    assert queries(visit("admin"), page) == few
    pk = Supervisor.objects.get(user=junior).pk
    approve, end = reverse("supervisor-approve", args=[pk]), reverse("supervisor-end", args=[pk])
    assert approve not in answer.text
    assert visit("editor").post(approve).status_code == 403
    assert approve in visit("director").get(page).text
    answer = visit("director").post(approve, follow=True)
    assert "needs another director's approval" in said(answer)
    assert approve not in answer.text
    assert "junior is appointed" in said(visit("chair").post(approve, follow=True))

    assert "The limit for a reason" in said(visit("admin").post(end, {"reason": "x" * 20_001}))
    visit("admin").post(end, {"reason": MARKUP})
    assert serving() == {"editor", "supervisor"}
    assert "junior Ended" in said(visit("auditor").get(page, {"standing": "ended", "q": "jun"}))
    assert "No one matches" in said(visit("auditor").get(page, {"q": "\0"}))
    hire(desk, "grain", "reporter", "grain")
    assert "Small LPG" not in said(visit("grain").get(page))
