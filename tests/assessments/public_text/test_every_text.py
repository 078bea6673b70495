"""Each text that leaves the desk is refused if it names a source, until its writer confirms on record."""

from datetime import date, time
from decimal import Decimal
from functools import partial

import pytest

from accounts.errors import Forbidden, Refused
from accounts.rights import system_user
from assessments.cases.models import Case
from assessments.cases.services import queries
from assessments.common.confirmed_names import confirming
from assessments.judgments.services.rulings import close_gaps, propose_judgment
from assessments.public_text.models import NameConfirmation
from assessments.public_text.services import sources_named
from assessments.rulebooks.catalogue import desk_catalogue
from assessments.rulebooks.services.calendars import calendars_in, set_closure
from assessments.rulebooks.services.versions import adopt
from assessments.signoff.models import Commentary
from assessments.signoff.services.commentary import write_commentary
from assessments.signoff.services.open_items import gaps_in
from assessments.sources.models.parties import Party
from compliance.consultations.services import announcing, comments, drafting, extensions
from compliance.registers.services import entries
from compliance.registers.services.complaints import COMPLAINTS, PRICE_QUERIES
from pricedesk.cli import main
from reports.revisions.services.fixes import Wording
from tests.assessments.submissions.pages import form_with, words
from tests.compliance.consultations import support as proposals
from tests.compliance.corrections import support as corrections
from tests.desk import DAY

SOURCE, TEXT = "Quince Energy", "Quince said it had bought two barges."
SENT = {"name": "A reader", "email": "reader@test.example", "text": "Too high."}


@pytest.fixture(autouse=True)
def reported(desk):
    """It reported once, on the Saturday before."""
    desk.send(f"ref,time,source,market,kind,price\nQ,2019-06-29 10:00,{SOURCE},barge,bid,350")


# Each brings the desk to where the text can be written, and returns the act that writes it.
def commentary(desk):
    return partial(write_commentary, "small", DAY, "europe", text=TEXT, **desk.by("reporter"))


def judgment(desk):
    terms = {"low": Decimal(350), "high": Decimal(351), "metric": "bids-and-offers", "reason": TEXT}
    return partial(propose_judgment, "small", DAY, "barge", **terms, **desk.by("reporter"))


def gap(desk):
    gaps = [(price.series, price.period) for price in gaps_in(desk.run())]
    return partial(close_gaps, "small", DAY, gaps, reason=TEXT, **desk.by("editor"))


def corrected_rationale(desk):
    desk.trade()
    desk.publish()
    price, terms = (
        corrections.published_price("small", DAY, "barge"),
        {"ground": "typing", "reason": "A slip"},
    )
    return partial(corrections.request_correction, price, fix=Wording(TEXT), **terms, **desk.by("reporter"))


def query_to_another_company(desk):
    desk.trade()
    desk.send(
        "ref,time,source,market,kind,price,volume,start,end,buyer,seller\n"
        "W,{day} 15:40,Alder,cargo,deal,480,20000,{start},{end},Alder,Cedar"
    )
    desk.run()
    case = Case.objects.get(submission__ref="W")
    queries.ask(case, question="Did Alder buy from Cedar?", **desk.by("reporter"))
    return partial(queries.ask, case, question=TEXT, **desk.by("reporter"))


def closure(desk):
    catalogue, day = desk_catalogue(), date(2019, 7, 10)
    code = next(iter(calendars_in(catalogue)))
    return partial(set_closure, catalogue, code, day, closed=True, reason=TEXT, **desk.by("admin"))


def methodology(desk):
    rules = proposals.variant(('"2019-01"', '"2019-08"'), ("2019-01-01", "2019-08-01"), more=f"# {TEXT}\n")
    return partial(adopt, rules, **desk.by("admin"))


def _started(desk):
    return drafting.start("small", title="A change", effective=proposals.EFFECTIVE, **desk.by("editor"))


def _describing(field):
    def describe(desk):
        return partial(proposals.describe, desk, _started(desk), **{field: TEXT})

    describe.__name__ = f"proposal_{field}"
    return describe


def draft(desk):
    return partial(proposals.edit, desk, _started(desk), 'name = "Barge"', f'name = "Barge"  # {TEXT}')


def _announced(desk):
    return proposals.announced(desk, proposals.drafted(desk, proposals.RENAME))


def extension(desk):
    row = _announced(desk)
    return partial(extensions.extend, row, closes_on=date(2019, 7, 29), reason=TEXT, **desk.by("editor"))


def response(desk):
    comment = proposals.comment(desk, _announced(desk), f"An outsider may name {SOURCE}, and learn nothing.")
    return partial(comments.respond, comment, TEXT, **desk.by("editor"))


def decision(desk):
    row = proposals.closed(desk, _announced(desk))
    return partial(drafting.propose_decision, row, adopt=False, reasons=TEXT, **desk.by("editor"))


def withdrawal(desk):
    return partial(announcing.withdraw, _announced(desk), reason=TEXT, **desk.by("director"))


def _step(desk, register, row, name, by, **values):
    return partial(entries.take_step, register, row.pk, name, values, **desk.by(by))


def price_query_answer(desk):
    row = entries.enter(PRICE_QUERIES, SENT, actor=system_user(), now=desk.now)
    return _step(desk, PRICE_QUERIES, row, "answer", "compliance", answer=TEXT)


def _investigated(desk):
    row = entries.enter(COMPLAINTS, SENT, actor=system_user(), now=desk.now)
    step = partial(_step, desk, COMPLAINTS, row)
    step("acknowledge", "compliance", investigator="director")()
    return step


def complaint_answer(desk):
    return _investigated(desk)("answer", "director", outcome="not-upheld", answer=TEXT)


def appeal_answer(desk):
    step = _investigated(desk)
    step("answer", "director", outcome="not-upheld", answer="It was sound.")()
    step("appeal", "compliance", appeal="It was not.")()
    return step("decide", "chair", appeal_outcome="not-upheld", appeal_answer=TEXT)


WRITERS = (
    *(commentary, judgment, gap, corrected_rationale, query_to_another_company, closure, methodology),
    *map(_describing, ("title", "change", "rationale", "shortened_because")),
    *(draft, extension, response, decision, withdrawal, price_query_answer, complaint_answer, appeal_answer),
)


@pytest.mark.parametrize("prepare", WRITERS)
def test_a_text_that_names_a_source_needs_a_confirmation_on_record(desk, prepare):
    write = prepare(desk)
    with confirming(lambda: ["Alder"]), pytest.raises(Refused, match=f"names {SOURCE}, which is a source"):
        write()
    assert not NameConfirmation.objects.exists()
    with confirming(lambda: [SOURCE.upper()]):
        write()
    row = NameConfirmation.objects.get()
    assert TEXT in row.text and row.names == [SOURCE] and row.confirmed_by != system_user()


def test_a_confirmed_proposal_is_saved_again_and_announced_but_other_words_are_asked_about(desk):
    with confirming(lambda: [SOURCE]):
        row = proposals.drafted(desk, proposals.RENAME, rationale=TEXT)
    with pytest.raises(Refused, match="which is a source"):
        proposals.describe(desk, row, rationale=f"{TEXT} At 350.")
    assert proposals.announced(desk, proposals.describe(desk, row, rationale=TEXT)).announcement


def test_someone_with_no_right_to_write_is_not_told_who_is_a_source(desk):
    with pytest.raises(Forbidden):
        write_commentary("small", DAY, "europe", text=TEXT, **desk.by("subscriber"))


def test_it_knows_groups_and_recorded_short_names_but_not_mere_counterparties(desk, api):
    desk.trade()
    desk.send(f"name,group\n{SOURCE},Orchard Holdings")
    pk = Party.objects.get(name=SOURCE).pk
    assert (
        api("reporter").post(f"sources/{pk}/short-names/", {"short_names": " QNE \n\n"})["short_names"]
        == "QNE"
    )
    assert sources_named("Damson sold to qne, of Orchard.") == {SOURCE: "qne", "Orchard Holdings": "Orchard"}


@pytest.mark.parametrize(("change", "kept"), [({"confirm_names": SOURCE}, TEXT), ({"text": "Two."}, "Two.")])
def test_on_a_page_the_writer_confirms_or_rewords(desk, visit, monkeypatch, change, kept):
    monkeypatch.setattr("django.utils.timezone.now", lambda: desk.now)
    desk.trade()
    desk.run()
    client, address = visit("reporter"), f"/commentary/small/{DAY}/europe/"
    asked = client.post(address, form_with(client.get(address), "text") | {"text": TEXT})
    assert f"“Quince” is taken for {SOURCE}" in words(asked) and not Commentary.objects.exists()
    assert "is taken for" in words(client.post(address, form_with(asked, "text")))
    assert client.post(address, form_with(asked, "text") | change).status_code == 302
    assert Commentary.objects.get().text == kept
    assert [str(row.confirmed_by) for row in NameConfirmation.objects.all()] == ["reporter"] * (kept == TEXT)


def test_a_program_confirms_in_the_body(desk, api):
    post = partial(api("reporter").post, f"days/small/{DAY}/regions/europe/commentary/")
    assert '"confirm_names"' in post({"text": TEXT}, 422)["message"]
    assert post({"text": TEXT, "confirm_names": SOURCE}, 400)["details"][0]["field"] == "confirm_names"
    assert post({"text": TEXT, "confirm_names": [SOURCE]})["text"] == TEXT
    assert NameConfirmation.objects.get().confirmed_by == desk.users["reporter"]


@pytest.mark.parametrize(
    "command", ["not-assessed --all", "judge barge --low 1 --high 2 --metric bids-and-offers"]
)
def test_a_command_confirms_with_an_option(desk, capsys, monkeypatch, command):
    desk.go_to(DAY, time(18))
    monkeypatch.setattr("django.utils.timezone.now", lambda: desk.now)
    asked = [*command.split(), "--methodology=small", f"--date={DAY}", "--as=editor", "--reason", TEXT]
    assert main(asked) == 2 and "--confirm-name" in capsys.readouterr().err
    assert main([*asked, "--confirm-name", SOURCE]) == 0
    assert NameConfirmation.objects.get().text == TEXT
