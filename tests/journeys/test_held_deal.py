from assessments.cases.models import Case
from assessments.cases.services.raising import raise_case


def test_one_click_clears_the_unmarked_tests_but_not_an_explanation_that_was_never_given(desk, browse):
    desk.trade()
    raise_case(desk.submission("C1"), ground="Standard contract terms", detail="Odd.", **desk.by("reporter"))
    page = browse("editor")
    page.goto(f"/cases/{Case.objects.get().pk}/")
    page.locator("#test-wash").get_by_label("Does not apply").check()
    page.get_by_role("button", name="No concern on the tests not yet marked").click()
    marked = dict(page.locator(".test :checked").evaluate_all("all => all.map(one => [one.name, one.value])"))
    assert marked.pop("decide-wash") == "not-applicable"
    assert "decide-explanation" not in marked
    assert list(marked.values()) == ["clear"] * 5
