import csv
import io
from datetime import date

from django.urls import reverse
from python_calamine import CalamineWorkbook

from ledger.files import read_file, stored_path
from tests.assessments.signoff.support import MARKUP, hire, one_source, queries, said, url


def test_a_subscriber_reads_the_report_its_pdf_and_its_prices_once_it_is_published(desk, visit):
    desk.trade()
    one_source(desk)
    reader, page = visit("subscriber"), url(desk, "edition")
    words = said(reader.get(reverse("editions")))
    assert "No report has been published yet" in words
    assert "Not yet published" not in words
    for address in (page, url(desk, "edition-pdf"), url(desk, "edition-prices", "csv")):
        assert reader.get(address).status_code == 404
    assert url(desk, "sign-off", "asia") in visit("editor").get(reverse("editions")).text

    edition, reader = desk.publish(), visit("subscriber")
    answer = reader.get(page)
    assert "Barge 352.00 350.00 354.00 $/t" in said(answer)
    assert " ".join(edition.checkpoint.split()) in said(answer)
    assert not any(secret in said(answer) for secret in ("Rowan", "Elm", "Sound.", "supervisor"))
    pdf = reader.get(url(desk, "edition-pdf"))
    assert (pdf["Content-Type"], pdf.content) == ("application/pdf", read_file(edition.pdf))
    files = {form: reader.get(url(desk, "edition-prices", form)) for form in ("csv", "json", "xlsx", "exe")}
    values = {row["series"]: row["value"] for row in csv.DictReader(io.StringIO(files["csv"].text))}
    assert (values["cargo"], values["swap"]) == ("402.00", "")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(files["xlsx"].content)).get_sheet_by_index(0)
    assert len(sheet.to_python()) - 1 == len(files["json"].json()) == 9
    assert files["exe"].status_code == 404
    assert visit("contributor").get(page).status_code == 403

    desk.send("date,series,value\n2019-06-28,barge,340", by="admin")
    assert "Barge 352.00 350.00" in said(visit("subscriber").get(page)), "later history changes no edition"
    stored_path(edition.pdf.sha256).write_bytes(b"%PDF altered")
    assert visit("subscriber").get(url(desk, "edition-pdf")).status_code == 503


def test_the_list_and_the_report_are_limited_by_market(desk, visit):
    desk.trade()
    desk.publish()
    listing = reverse("editions")
    few = queries(visit("subscriber"), listing)
    desk.go_to(date(2019, 7, 2))
    desk.trade()
    desk.publish()
    assert queries(visit("subscriber"), listing) == few
    for query, days in (
        ({}, [2, 1]),
        ({"q": "small 07-01"}, [1]),
        ({"first": "2019-07-02", "methodology": "small"}, [2]),
        ({"q": "\0", "last": MARKUP, "page": "x"}, []),
    ):
        assert [row.day.day for row in visit("subscriber").get(listing, query).context["page"]] == days

    hire(desk, "eastern", "subscriber", "small/asia")
    hire(desk, "grain", "subscriber", "grain")
    words = said(visit("eastern").get(url(desk, "edition")))
    assert "Japan 440.00 0.00" in words
    assert "Cargo" not in words
    assert [row["series"] for row in visit("eastern").get(url(desk, "edition-prices", "json")).json()] == [
        "japan"
    ]
    assert visit("eastern").get(url(desk, "edition-pdf")).status_code == 403
    assert not visit("grain").get(listing).context["page"]
    assert visit("grain").get(url(desk, "edition")).status_code == 403
