from tests.assessments.submissions.pages import words

ROW = "ref,time,source,market,kind,price,volume\n%s,{day} 09:00,Alder,barge,deal,352,1000"


def test_a_row_that_came_after_its_day_was_published_is_not_shown_as_received(desk, visit):
    desk.trade()
    desk.send(ROW % "EARLY")
    desk.publish()
    desk.send(ROW % "LATE")
    client = visit("contributor")

    def refs(outcome):
        return [
            line["row"].ref for line in client.get("/submissions/", {"outcome": outcome}).context["lines"]
        ]

    assert refs("too late") == ["LATE"] and "EARLY" in refs("received") and "LATE" not in refs("received")
    assert "too late" in words(client.get("/submissions/?q=LATE")).partition("Outcome Market")[2]
    assert "too late" in words(client.get(f"/submissions/{desk.submission('LATE').pk}/"))
    rows = client.get("/api/v1/submissions/").json()["results"]
    assert [row["ref"] for row in rows if row["too_late"]] == ["LATE"]
