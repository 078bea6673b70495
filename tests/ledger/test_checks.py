import pytest
from django.core import checks
from django.db import models
from django.test.utils import isolate_apps

from ledger.checks import check_model, check_models
from ledger.models import Recorded


@pytest.fixture
def errors_of():
    """Declares a model in a registry of its own, and gives the ids of its errors."""

    def declare(base=Recorded, **attrs):
        # The history model is set as an attribute of this module.
        meta = type("Meta", (), {"app_label": "ledger"})
        model = type("Thing", (base,), {"__module__": __name__, "Meta": meta, **attrs})
        return [error.id for error in check_model(model)]

    with isolate_apps("ledger"):
        yield declare


def test_every_business_model_is_sealed_or_says_why_not():
    assert check_models in checks.registry.registry.get_checks()
    assert check_models() == []


def test_a_plain_model_in_a_business_app_is_an_error(errors_of):
    assert errors_of(models.Model) == ["ledger.E001"]


@pytest.mark.parametrize(("reason", "errors"), [("It is a cache.", []), (" ", ["ledger.E001"])])
def test_an_exemption_needs_a_reason(errors_of, reason, errors):
    assert errors_of(models.Model, unsealed_because=reason) == errors


WAYS_ROUND = {
    "many-to-many": (lambda: models.ManyToManyField("self"), "ledger.E002"),
    "plain manager": (models.Manager, "ledger.E003"),
    "natural key": (lambda: models.TextField(primary_key=True), "ledger.E004"),
    "cascade": (lambda: models.ForeignKey("self", models.CASCADE), "ledger.E005"),
    "set null": (lambda: models.ForeignKey("self", models.SET_NULL, null=True), "ledger.E005"),
    "float on SQLite": (lambda: models.DecimalField(max_digits=5, decimal_places=2), "ledger.E006"),
    "clock": (lambda: models.DateTimeField(auto_now_add=True), "ledger.E007"),
    "database default": (lambda: models.IntegerField(db_default=1), "ledger.E007"),
}


@pytest.mark.parametrize("way", WAYS_ROUND)
def test_a_sealed_model_may_have_no_way_round_the_ledger(errors_of, way):
    make, error = WAYS_ROUND[way]
    assert errors_of(extra=make()) == [error]
