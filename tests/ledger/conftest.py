from datetime import date, time
from decimal import Decimal
from functools import partial
from uuid import UUID

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection
from django.test import modify_settings

from ledger.checkpoints import create_signing_key, sign_checkpoint
from ledger.files import place_copy, store_file
from ledger.guards import install_guards
from ledger.recording import act
from tests.ledger.samples.models import Deal, Price, Trader
from tests.ledger.support import NOW, ORIGIN


@pytest.fixture(scope="package")
def samples_app(django_db_setup, django_db_blocker):
    with modify_settings(INSTALLED_APPS={"append": "tests.ledger.samples"}):
        models = list(apps.get_app_config("samples").get_models())
        with django_db_blocker.unblock():
            with connection.schema_editor() as editor:
                for model in models:
                    editor.create_model(model)
            install_guards()
        yield
        with django_db_blocker.unblock(), connection.schema_editor() as editor:
            for model in reversed(models):
                editor.delete_model(model)


@pytest.fixture
def home(settings, tmp_path):
    settings.PRICEDESK_HOME = tmp_path / "desk"
    return settings.PRICEDESK_HOME


@pytest.fixture
def ada(samples_app, db, home):
    return User.objects.create(username="ada")


@pytest.fixture
def acting(ada):
    """`with acting():` opens an act."""
    return partial(act, actor=ada, now=NOW, reason="A test")


@pytest.fixture
def record(acting):
    """Rows in every sample and ledger table, and two checkpoints. Returns the later one."""
    with acting():
        create_signing_key(ORIGIN)
        alder = Trader.objects.create(name="Alder")
        place_copy(store_file(b"%PDF-1", name="daily.pdf", kind="report"), "daily.pdf")
    sign_checkpoint(now=NOW)
    with acting():
        Deal.objects.record_many(
            Deal(
                trader=alder,
                price=Decimal("403.50"),
                comment="confidential",
                done_at=NOW,
                day=date(2019, 7, 1),
                closes=time(16, 30),
                score=0.5,
                token=UUID(int=number),
                scan=b"\x00\xff",
                notes={"port": "ARA"},
            )
            for number in range(3)
        )
        deal = Deal.objects.get(pk=2)
        deal.lots = 5
        deal.save()
        Price.objects.create(series="propane", value=Decimal("403.00"))
    return sign_checkpoint(now=NOW)
