import pytest

from assessments.public_text.matching import Matcher

COMPANIES = {
    "Birch Energy": [],
    "Damson Petrochemicals Ltd": ["Plumchem", "DPX"],
    "Elm Marine": [],
    "Elm Shipping": [],
    "Fir Commodities": [],
    "Total Sorrel SA": [],
    "North Sea Trading": [],
    "Japan Gas": [],
    "The Quince Hill Corporation": [],
    "QZ Trading": [],
    "Sóller & Łęg": [],
    "白桦能源有限公司": [],
    "Ash": [],
    "A": [],
}
MATCHER = Matcher(COMPANIES, ["Propane cfr Japan"])


@pytest.mark.parametrize(
    ("text", "company"),
    [
        ("Birch said it had bought two barges", "Birch Energy"),
        ("Two went to BIRCH.", "Birch Energy"),
        ("birch said so", "Birch Energy"),
        ("One was sold to birch", "Birch Energy"),
        ("birch’s cargo", "Birch Energy"),
        ("at birch\n  energy", "Birch Energy"),
        ("see BirchEnergy", "Birch Energy"),
        ("Bi\u200brch-Energy", "Birch Energy"),
        ("Ｂｉｒｃｈ", "Birch Energy"),
        ("据Birch称", "Birch Energy"),
        ("as Damson Petrochemicals reported to us", "Damson Petrochemicals Ltd"),
        ("plumchem", "Damson Petrochemicals Ltd"),
        ("a cargo of dpx", "Damson Petrochemicals Ltd"),
        ("Elm Marine", "Elm Marine"),
        ("Total said so", "Total Sorrel SA"),
        ("It went to Total in May", "Total Sorrel SA"),
        ("Sorrel was out", "Total Sorrel SA"),
        ("north sea trading", "North Sea Trading"),
        ("Quince was out", "The Quince Hill Corporation"),
        ("QHC was out", "The Quince Hill Corporation"),
        ("Q.Z. was out", "QZ Trading"),
        ("Soller was out", "Sóller & Łęg"),
        ("据白桦能源称", "白桦能源有限公司"),
        ("as ash has it", "Ash"),
    ],
)
def test_a_company_is_found_however_it_is_written(text, company):
    assert list(MATCHER.find(text)) == [company]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "First, the firm bids confirmed it. Cash was short.",
        "Demand for birch pulp and fir logs rose.",
        "Total volumes rose, to a total of five. Energy and gas trading was thin.",
        "Cargoes from the North Sea went north, and to Japan in May.",
        "Marine fuel and Petrochemicals demand fell. Shipping was slow.",
        "A cargo was offered, and a bid came.",
    ],
)
def test_plain_words_raise_no_alarm(text):
    assert MATCHER.find(text) == {}


def test_a_shared_short_name_names_each_company_and_the_words_are_quoted():
    assert MATCHER.find("Elm sold to Fir.") == {
        "Elm Marine": "Elm",
        "Elm Shipping": "Elm",
        "Fir Commodities": "Fir",
    }
