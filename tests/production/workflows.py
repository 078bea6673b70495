"""A correction and a consultation, over HTTP. Whatever is scheduled is left to the workers."""

from datetime import timedelta

from tests.production.desk import deal
from tests.production.processes import wait_for


def bid(ref, day):
    """Too low and too early to move a price."""
    return deal(ref, day, 398, at="07:00") | {"kind": "bid", "seller": ""}


def prices(desk, day):
    return {price["series"]: price["value"] for price in desk.api("subscriber").all("prices/", day=day)}


def mailed(desk, user, words):
    """Waits for an email to that user, and returns all that have those words."""

    def found():
        return [text for text in desk.mail() if f"To: {user}@test.example" in text and words in text]

    return wait_for(found, f"an email to {user} with '{words}'")


def publish_a_day(desk, day=None):
    desk.trade(day)
    items = desk.assessed(day)["open_items"]
    assert not items, items
    desk.sign(day)
    return desk.published(day)


def correct_the_freight(desk):
    """From 70 to 71 on the desk's day. Returns the notice."""
    reporter, editor = desk.api("reporter"), desk.api("editor")
    entered = reporter.all("values/", series="freight")[0]["id"]
    asking = {"methodology": "small", "day": str(desk.day), "series": "netback", "ground": "typing"}
    asking |= {"reason": "The recap says 71.", "fix": {"kind": "value", "entered": entered, "value": "71"}}
    at = f"corrections/{reporter.post('corrections/', asking, 201)['id']}/"
    editor.post(at + "approve/", {"seal": editor.get(at + "impact/")["seal"]})
    return desk.api().get(f"notices/{desk.api('admin').post(at + 'publish/')['notice']}/")


def consult_on_port_costs(desk):
    """They take 5 off the netback. Returns the back-test's rows, and the day on which that began."""
    editor, director, public = desk.api("editor"), desk.api("director"), desk.api()
    opens, closes, effective = (desk.day + timedelta(days) for days in (3, 25, 45))
    begun = {"methodology": "small", "title": "Port costs", "effective": str(effective)}
    number = editor.post("proposals/", begun, 201)["id"]
    at = f"proposals/{number}/"

    def reaches(stage):
        wait_for(lambda: editor.get(at)["stage"] == stage, f"the proposal to be {stage}")

    draft = editor.get(at + "draft/")
    source = draft["source"].replace('"japan - freight"', '"japan - freight - 5"')
    editor.post(at + "draft/", {"source": source, "after": draft["number"]})
    words = {"informal_review": "Agreed.", "change": "They come off.", "rationale": "Sellers bear them."}
    dates = {"opens_on": str(opens), "closes_on": str(closes)}
    editor.post(at + "describe/", {"title": "Port costs", **words, **dates})
    backtest = editor.post(at + "backtests/", {}, 201)["id"]
    wait_for(lambda: editor.all("backtests/")[0]["finished_at"], "the back-test")
    rows = editor.get(f"backtests/{backtest}/csv/").decode("utf-8-sig").splitlines()

    approved = director.post(at + "approve/", {"round": editor.post(at + "submit/")["round"]})
    assert approved["stage"] == "approved"
    desk.skip_to(opens)
    reaches("open")
    comment = {"name": "A trader", "text": "We agree.", "confidential": False}
    public.post(f"consultations/{number}/comments/", comment, 201)
    desk.skip_to(closes + timedelta(1))
    reaches("closed")

    editor.post(f"comments/{editor.all('comments/')[0]['id']}/respond/", {"response": "Noted."})
    deciding = editor.post(at + "decide/", {"adopt": True, "reasons": "No one objects."})
    director.post(at + "approve/", {"round": deciding["round"]})
    assert editor.post(at + "publish/")["stage"] == "decided"
    desk.skip_to(effective + timedelta(1))
    reaches("in-force")
    return rows, effective
