from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.intake import limits
from assessments.intake.layout import Layout
from assessments.submissions.models import Import, Submission
from assessments.submissions.services import uploads
from assessments.submissions.services.imports import saved_layout
from ledger.files import stored_path
from ledger.models import Entry
from tests.assessments.submissions.pages import form_with, limit, words

EXPORT = "Zettel;Time;Market;Kind;Kurs;Desk\nT1;01/07/2019 10:00;barge;bid;350,5;LDN\n"
OPTIONS = {"map": "ref=Zettel\r\nprice=Kurs", "date_order": "dmy"}
OURS = "ref,time,source,market,kind,price\nB1,2019-07-01 10:00,Alder,barge,bid,351\n"


def upload(client, text, name="export.csv", **fields):
    file = SimpleUploadedFile(name, text.encode())
    page = client.post("/imports/upload/", {"file": file, **fields}, follow=True)
    return page.request["PATH_INFO"], page


def confirm(client, url, page, **changed):
    return client.post(url, form_with(page, "confirm") | changed, follow=True)


def test_a_source_s_export_is_previewed_fitted_confirmed_and_remembered(desk, visit):
    client, entries = visit("reporter"), Entry.objects.count()
    url, page = upload(client, EXPORT, sender="Birch")
    assert "no column for" in words(page)
    assert "NAME=VALUE" in words(client.post(url, form_with(page, "map") | {"map": "Zettel"}))
    page = client.post(url, form_with(page, "map") | OPTIONS)
    assert all(part in words(page) for part in ("1 new 0 amended", "Kurs price", "kept as a note", "350.5"))
    assert "New to the desk, so check their spelling: 'Birch'" in words(page)
    assert Entry.objects.count() == entries

    assert "export.csv: 1 new, 0 amended" in words(confirm(client, url, page))
    assert "no longer waiting" in words(confirm(client, url, page))
    download = client.get(f"/imports/{Import.objects.get().pk}/original/")
    assert download.getvalue() == EXPORT.encode()
    assert download["Content-Disposition"] == 'attachment; filename="export.csv"'

    url, page = upload(client, EXPORT.replace("350,5", "352"))
    assert "layout saved for Birch would read this file" in words(page)
    page = client.post(url, {"sender": "Birch"})
    assert "Price 350.5 → 352" in words(page)
    assert "Saved for Birch: --map ref=Zettel --map price=Kurs --date-order dmy" in words(page)
    confirm(client, url, page)
    assert desk.submission("T1").price == 352

    url, page = upload(client, OURS.replace("Alder", "Birch"), sender="birch")
    page = client.post(url, form_with(page, "map") | {"map": ""})
    confirm(client, url, page, remember="")
    assert saved_layout("Birch").map
    url, page = upload(client, OURS.replace("Alder", "Birch"), sender="birch")
    confirm(client, url, client.post(url, form_with(page, "map") | {"map": ""}))
    assert saved_layout("Birch") == Layout(date_order="dmy")


def test_all_faults_are_listed_by_row_and_column_and_nothing_can_be_stored(desk, visit):
    client = visit("reporter")
    url, page = upload(client, OURS + "B2,2019-07-01 10:00,Alder,barge,<b>,dear\n" * 150)
    assert "300 faults" in words(page)
    assert "3 kind <b> Expected deal, bid" in words(page)
    assert client.post(url, {"faults": ""}).text.count("\n") == 300
    client.post(url, {"confirm": "anything"})
    assert not Submission.objects.exists()
    assert "file is empty" in words(upload(client, "")[1])
    assert "1 fault" in words(upload(client, "%PDF-1.4\0")[1])


def test_a_file_over_the_limit_is_refused_before_it_is_kept(desk, visit, monkeypatch, settings):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    assert limits.TOO_LARGE in words(upload(visit("reporter"), OURS)[1])
    assert not (settings.PRICEDESK_HOME / "uploads").exists()


def test_a_preview_that_the_record_has_overtaken_is_shown_again(desk, visit):
    client = visit("reporter")
    url, page = upload(client, OURS)
    desk.trade()
    page = confirm(client, url, page)
    assert "changed since this preview" in words(page)
    assert desk.submission("B1").price == 350
    confirm(client, url, page)
    assert desk.submission("B1").price == 351


def test_files_stay_with_those_who_may_see_them(desk, visit):
    desk.trade()
    staff_file, (url, _) = desk.submission("C1").imported, upload(visit("reporter"), OURS)
    client = visit("contributor")
    assert "no longer waiting" in words(client.get(url, follow=True))
    assert "only for Alder" in words(upload(client, OURS.replace("Alder", "Birch"), sender="Birch")[1])
    assert "needs the role" in words(upload(client, "date,series,value\n2019-07-01,freight,1")[1])
    url, page = upload(client, EXPORT, name="own.csv")
    page = confirm(client, url, client.post(url, form_with(page, "map") | OPTIONS | {"sender": "Birch"}))
    own = desk.submission("T1")
    assert (own.source.name, saved_layout("Birch")) == ("Alder", Layout())
    assert [row.name for row in page.context["page"]] == ["own.csv"]
    assert client.get(f"/imports/{own.imported_id}/original/").status_code == 200
    assert client.get(f"/imports/{staff_file.pk}/original/").status_code == 404

    limit(desk, "editor", "small/asia")
    assert list(visit("editor").get("/imports/").context["page"]) == [staff_file]
    assert client.get(f"/imports/{staff_file.pk}/original/").status_code == 404
    stored_path(staff_file.file.sha256).write_text("altered")
    assert "has been altered" in words(
        visit("auditor").get(f"/imports/{staff_file.pk}/original/", follow=True)
    )


def test_files_that_were_never_confirmed_are_cleared_away(desk):
    def waiting():
        return [bool(uploads.held(each.token, actor=desk.users["reporter"])) for each in held]

    held = [uploads.hold(b"x", "a.csv", "", **desk.by("reporter")) for _ in range(11)]
    assert waiting() == [False, *[True] * 10]
    desk.now += uploads.KEPT_FOR + timedelta(minutes=1)
    uploads.hold(b"x", "a.csv", "", **desk.by("editor"))
    assert not any(waiting())


def test_several_files_are_previewed_in_turn_and_a_mended_one_keeps_its_place_and_options(desk, visit):
    texts = {"a.csv": EXPORT.replace("bid", "bod"), "b.csv": OURS.replace("B1", "B2"), "c.csv": OURS}
    client, files = visit("contributor"), [SimpleUploadedFile(n, text.encode()) for n, text in texts.items()]
    url = client.post("/imports/upload/", {"file": files, "scripted": "yes"})["Location"]
    page = client.post(url, form_with(client.get(url), "map") | OPTIONS)
    assert "Expected deal, bid" in words(page)
    assert "b.csv; c.csv." in words(page)

    mended = form_with(page, "replaces") | {"file": SimpleUploadedFile("a2.csv", EXPORT.encode())}
    url = client.post(f"/imports/upload/?{url.partition('?')[2]}", mended).url
    url = client.post(url, form_with(client.get(url), "confirm")).url
    url = client.post(url, {"discard": ""}).url
    assert confirm(client, url, client.get(url)).request["PATH_INFO"] == "/imports/"
    assert sorted(Submission.objects.values_list("ref", flat=True)) == ["B1", "T1"]


def test_more_files_than_can_wait_are_refused_together(desk, visit):
    files = [SimpleUploadedFile("a.csv", OURS.encode()) for _ in range(uploads.KEPT_EACH + 1)]
    assert "Choose up to 10 files" in words(visit("reporter").post("/imports/upload/", {"file": files}))
