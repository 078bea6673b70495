import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reports.pdf import fonts, style, text
from reports.pdf import values as v
from reports.pdf.daily import render_daily
from reports.pdf.document import render_document
from tests.reports.pdf import reading, samples


def commenting(words):
    return render_daily(samples.tiny(commentary=(v.Article(heading="H", paragraphs=(words,)),)))


@pytest.mark.parametrize(
    "words",
    [
        "S&P <b>",
        "&amp; </para>",
        "(a\\b) Tj",
        "Łódź Gaz",
        "Țară și",
        "Газпром",
        "東京ガス",
        "中国石化",
        "台灣中油",
        "値上がり",
        "한국가스공사",
        "≥ −5 →",
    ],
)
def test_text_prints_as_typed(words):
    assert words in reading.words(commenting(words))


def test_an_image_tag_in_every_field_stays_text():
    pdf = render_daily(samples.saying("<img src=x>"))
    assert reading.words(pdf).count("<img src=x>") > 30
    assert b"/Subtype /Image" not in pdf


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("a\x00b\x1b", "a[U+0000]b[U+001B]"),
        ("a\u202eb", "a[U+202E]b"),
        ("a\ud800", "a[U+D800]"),
        ("ok 😀", "ok [U+1F600]"),
        ("ก", "[U+0E01]"),
        ("א", "[U+05D0]"),
        ("tab\tand\u00a0soft\u00adhyphen", "tab and softhyphen"),
        ("Ło\u0301dz\u0301", "Łódź"),
    ],
)
def test_what_cannot_be_drawn_is_marked_and_the_rest_is_tidied(words, printed):
    assert printed in reading.words(commenting(words))


def test_control_characters_in_every_field_reach_neither_page_nor_properties():
    pdf = render_daily(samples.saying("a\x00\ud800\nb"))
    assert "\x00" not in reading.words(pdf)
    assert reading.opened(pdf).metadata.author == "a[U+0000][U+D800] b"


def test_a_report_whose_text_is_all_empty_still_prints_its_prices():
    assert "510.25 514.25 512.25" in reading.words(render_daily(samples.saying("")))


def test_an_unbroken_word_is_cut_into_lines_and_loses_nothing():
    page = reading.pages(commenting("Q" * 500))[0]
    assert page.count("Q" * 10) > 40
    assert sum(len(line) for line in page.splitlines() if set(line) == {"Q"}) == 500


def test_a_cell_taller_than_a_page_runs_on_under_its_header():
    numbered = [f"w{number:04}" for number in range(3400)]
    exclusion = v.Exclusion(market="M", delivery="Jun", price=None, volume=None, ground=" ".join(numbered))
    pages = reading.pages(render_daily(samples.tiny(exclusions=(exclusion,))))
    assert [
        word for page in pages for word in page.split() if word[1:].isdigit() and word[0] == "w"
    ] == numbered
    assert "Exclusions (continued)\nMarket Delivery Ground" in pages[1]


def test_every_font_is_embedded():
    used = reading.fonts(commenting("東京 ≥ Łódź"))
    assert any("WenQuanYi" in name for name in used)
    assert all("/FontFile2" in font["/FontDescriptor"] for font in used.values())


def test_a_report_in_european_scripts_loads_neither_the_cjk_face_nor_django():
    script = (
        "import sys; from reports.pdf.daily import render_daily; from tests.reports.pdf.samples import tiny;"
        "render_daily(tiny(title='Łódź Москва')); print({'paperang_p2_fonts_cjk', 'django'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_japanese_breaks_between_characters_but_not_before_a_full_stop():
    assert text.wrap("価格上昇。需要増。", style.BODY, 4.2 * style.BODY.size) == [
        "価格上",
        "昇。需要",
        "増。",
    ]


@settings(max_examples=60, deadline=None)
@given(st.text("aW ł東。「\x07\n", max_size=120), st.floats(15, 200))
def test_wrapped_lines_fit_and_keep_every_character(words, room):
    lines = text.wrap(words, style.BODY, room)
    assert all(text.width(line, style.BODY) <= room + 0.02 for line in lines)
    assert "".join(lines).replace(" ", "") == fonts.printable(words).replace(" ", "")


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("Gas: نحن نوافق، مع الشكر. 5%", "Gas: [Arabic text]. 5%"),
        ("เราเห็นด้วย กับข้อเสนอ ok", "[Thai text] ok"),
        ("हम सहमत हैं, שלום", "[Devanagari text], [Hebrew text]"),
        ("ok 😀", "ok [U+1F600]"),
    ],
)
def test_each_page_with_text_that_the_fonts_lack_says_where_to_read_it(words, printed):
    address = "https://desk.example/notices/"
    blocks = (v.Paragraph("Łódź\u00a0Gaz\n" * 70), v.KeyValues((("Comment", words),)))
    pdf = render_document(v.Document(agency="A", title="T", blocks=blocks, online_at=address))
    assert printed in reading.words(pdf)
    assert [f"Read it in full at {address}" in page for page in reading.pages(pdf)] == [False, True]
    assert "Read it in full on the agency's website" in reading.words(commenting(words))
