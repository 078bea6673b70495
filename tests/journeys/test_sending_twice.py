"""Double clicks, reloads and Back, in a real browser."""

from django.contrib.auth.models import User

from assessments.cases.models import Query
from assessments.sources.models.records import ContactNote
from assessments.submissions.models import Submission
from tests.assessments.cases.support import hold
from tests.desk import PASSWORD


def test_a_double_click_shows_the_password_and_a_reload_does_not_replace_it(browse):
    page = browse("admin")
    page.goto("/users/new/")
    page.get_by_label("User name").fill("ana")
    page.locator("[name=reporter]").check()
    page.get_by_role("button", name="Add user").dblclick()
    password = page.locator("code.secret").inner_text()
    page.reload()
    assert password not in page.content()
    assert User.objects.get(username="ana").check_password(password)


def test_back_and_save_enters_a_deal_once(browse):
    page = browse("reporter")
    page.goto("/submissions/new/?market=barge&day=2019-07-01")

    def enter():
        for label, typed in {"Source": "Alder", "Price": "352", "Time": "1 Jul 15:45"}.items():
            page.get_by_label(label, exact=True).fill(typed)
        page.get_by_role("button", name="Save Enter").click()
        page.wait_for_url("/submissions/1/")

    enter()
    page.go_back()
    enter()
    assert page.get_by_text("This form was sent twice").is_visible()
    assert Submission.objects.count() == 1


def test_a_note_typed_as_the_session_ended_goes_back_into_its_form(browse):
    page = browse("reporter")
    page.goto("/sources/1/")
    note = page.locator("[name=note-text]")
    note.evaluate("field => field.closest('details')?.setAttribute('open', '')")
    note.fill("Long in July.")
    page.context.clear_cookies(name="sessionid")
    note.press("Control+Enter")
    page.get_by_label("User name").fill("reporter")
    assert not page.get_by_role("button", name="Put it back in the form").is_visible()
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Put it back in the form").click()
    with page.expect_navigation():
        note.press("Control+Enter")
    assert ContactNote.objects.get().text == "Long in July."


def test_sending_one_form_keeps_what_was_typed_into_another(browse, desk):
    page = browse("editor")
    page.goto(f"/cases/{hold(desk).pk}/")
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.locator("[name=decide-reason]").fill("One leg of a swap.")
    page.locator("[name=ask-question]").fill("Is it a leg?")
    page.get_by_role("button", name="Send the query").click()
    page.get_by_role("button", name="Put it back in the form").click()
    assert page.locator("[name=decide-reason]").input_value() == "One leg of a swap."
    assert "Is it a leg?" not in page.locator("#typed-text").inner_text()
    assert Query.objects.get().question == "Is it a leg?"
