from datetime import UTC, date, datetime, time
from decimal import Decimal
from uuid import UUID
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import FieldError, ValidationError
from django.db import transaction
from django.db.models import F
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledger.errors import UnsealableValueError
from ledger.models import Entry
from ledger.verification import verify
from tests.ledger.samples.models import Deal, Price
from tests.ledger.support import faults

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\x00"), max_size=8)
FLOATS = st.floats(allow_nan=False, allow_infinity=False)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | FLOATS | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.parametrize("rows", [1, 2], ids=["alone", "in bulk"])
def test_awkward_values_are_sealed_as_they_are_read_back(acting, rows):
    awkward = {
        "side": Deal.Side.SELL,
        "price": Decimal("123456789012345.12345670"),
        "comment": 'ł 東京 😀 "\\N"\t\r\n%s',
        "done_at": datetime(2019, 7, 2, 0, 30, 0, 120000, tzinfo=ZoneInfo("Asia/Tokyo")),
        "day": date(999, 1, 2),
        "closes": time(16, 30, 0, 500000),
        "score": -0.0,
        "token": UUID(int=7),
        "scan": b"\x00\\\xff",
    }
    notes = {"bb": (1.0, 1e22, -0.0, 1e-7), "c": "\\u0000", 3: None, "a": {"z": 1, "y": 2}}
    with acting():
        Deal.objects.record_many(Deal(**awkward, notes=notes) for _ in range(rows))

    deal, sealed = Deal.objects.last(), Entry.objects.last().content["fields"]
    assert {name: getattr(deal, name) for name in awkward} == awkward
    assert (
        deal.notes
        == sealed["notes"]
        == {"3": None, "a": notes["a"], "bb": [1, 10**22, 0, 1e-7], "c": "\\u0000"}
    )
    assert (sealed["done_at"], sealed["price"]) == ("2019-07-01T15:30:00.120000Z", "123456789012345.12345670")
    assert Deal.objects.filter(**awkward).count() == rows
    assert faults() == []


@settings(max_examples=6, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.builds(Deal, comment=TEXT, notes=JSON, score=FLOATS, done_at=st.datetimes(timezones=st.just(UTC))),
        min_size=10,
        max_size=20,
    )
)
def test_whatever_is_recorded_verifies(acting, deals):
    with acting():
        Deal.objects.record_many(deals)
        Deal.objects.record_changes(Deal.objects.all())
        result = verify()
        transaction.set_rollback(True)
    assert (result.entries, result.faults) == (2 * len(deals), [])


@pytest.mark.parametrize(
    ("field", "value", "problem"),
    [
        ("comment", "secret\x00", "NUL"),
        ("comment", "secret\ud800", "surrogate"),
        ("comment", F("side"), "database expression"),
        ("side", "buy  ", "longer than 4"),
        ("notes", {"secret\x00": 1}, "NUL"),
        ("notes", [float("nan")], "JSON"),
        ("notes", {"secret": Decimal(1)}, "JSON"),
        ("price", 0.1, "not a float"),
        ("price", Decimal("NaN"), "finite"),
        ("price", Decimal("-Infinity"), "finite"),
        ("price", Decimal("1E+999999999"), "within 100 digits"),
        ("price", "secret", "expected a number"),
        ("lots", "secret", "wrong kind"),
        ("score", float("inf"), "finite"),
        ("done_at", datetime(2019, 7, 1), "time zone"),
        ("day", datetime(2019, 7, 1, tzinfo=UTC), "no time"),
    ],
    ids=ascii,
)
def test_a_value_that_cannot_be_kept_is_refused_without_being_quoted(acting, field, value, problem):
    with acting(), pytest.raises(UnsealableValueError, match=f"the {field} of this deal.*{problem}") as error:
        Deal.objects.create(**{field: value})
    assert "secret" not in str(error.value)
    assert not Entry.objects.exists()


def test_decimals_keep_their_digits(acting):
    texts = ["403.50", "403.5", "0.00000001", "-0.10", "1000", "0.00000000"]
    with acting():
        Deal.objects.record_many(Deal(price=Decimal(text)) for text in texts)
    assert [f"{price:f}" for price in Deal.objects.order_by("pk").values_list("price", flat=True)] == texts


def test_decimals_are_not_compared_as_text_by_mistake():
    with pytest.raises(FieldError, match="gt"):
        Deal.objects.filter(price__gt=Decimal(9))


def test_a_form_cleans_a_decimal_and_validation_refuses_a_float():
    field = Deal._meta.get_field("price")
    assert str(field.formfield().clean("1.50")) == "1.50"
    with pytest.raises(ValidationError, match="expected a Decimal, not a float"):
        field.clean(1.5, None)


def test_columns_are_sealed_with_the_digits_that_each_was_given(acting):
    figures = [Decimal("1.5"), Decimal("1.50"), Decimal("1.5")]
    with acting():
        Price.objects.record_columns([{"series": ["a", "b", "c"], "revision": [1] * 3, "value": figures}])
    assert [str(price.value) for price in Price.objects.order_by("pk")] == ["1.5", "1.50", "1.5"]
    assert verify().ok


@pytest.mark.parametrize("revisions", [{}, {"revision": [1]}], ids=["missing", "short"])
def test_columns_must_cover_every_field_of_every_row(acting, revisions):
    with pytest.raises(TypeError, match="columns of one length"), acting():
        Price.objects.record_columns([{"series": ["a", "b"], "value": [1, 2], **revisions}])
    assert not Price.objects.exists()
