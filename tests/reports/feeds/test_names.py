"""Names in other scripts, markup and a very long comment, from the services through to the issued PDFs."""

from assessments.signoff.services.commentary import write_commentary
from compliance.consultations.services import comments
from ledger.files import read_file
from tests.compliance.consultations import support as proposals
from tests.reports.pdf.reading import pages, words

NAMES = ("Łódź Żegluga", "Constanța Țiței Ș.A.", "Газэнергосеть", "東京ガスさくら", "万华化学集团", "S&P <b>")


def test_a_report_a_notice_and_a_comment_publication_print_every_name_and_a_ten_page_comment(desk):
    everyone = ", ".join(NAMES)
    row = proposals.announced(
        desk, proposals.drafted(desk, title=everyone, rationale=f"Asked by {everyone}.")
    )
    desk.trade()
    deals = (
        f"N{n},{{day}} 15:0{n},Broker,cargo,deal,401,{20000 + n},{{start}},{{end}},{NAMES[n]},{NAMES[n + 3]}"
        for n in range(3)
    )
    desk.send("ref,time,source,market,kind,price,volume,start,end,buyer,seller\n" + "\n".join(deals))
    write_commentary("small", desk.day, "europe", text=f"Active: {everyone}.", **desk.by("reporter"))
    edition = desk.publish()
    points = [f"Point {n}: {NAMES[n % 6]} would bear these port costs." for n in range(1, 331)]
    long = proposals.comment(desk, row, "\n\n".join(points), name=NAMES[0], organisation=NAMES[5])
    comments.respond(long, f"We thank {everyone}.", **desk.by("editor"))
    for name in NAMES[1:]:
        proposals.comment(desk, row, f"{name} agrees.", name=name)
    proposals.back_test(desk, row)
    row = proposals.decided(desk, proposals.closed(desk, row))

    report, notice, publication = (read_file(each.pdf) for each in (edition, row.announcement, row.outcome))
    for text in map(words, (report, notice, publication)):
        assert [name for name in NAMES if name not in text] == []
    text = words(publication)
    assert len(pages(publication)) >= 10 and [point for point in points if point not in text] == []
