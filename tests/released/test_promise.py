"""A sealed text and sealed facts give the same prices in every later release, on every machine."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

import pytest

from assessments.core import methodology as parameters
from assessments.core.assess import assess
from assessments.core.codec import encode
from assessments.core.errors import InputError
from assessments.core.facts import Facts
from assessments.core.snapshots import SNAPSHOT_VERSION, as_run, instants_of, marked, opened
from assessments.core.zones import load_zone
from assessments.methodologies import builtin_versions, checks
from assessments.methodologies.loading import MethodologyError, parse_methodology, parse_sealed
from tests.assessments.core.support import Market, facts_of, own
from tests.conftest import ROOT
from tests.released import FOLDER, released_catalogue
from tests.released.pins import REQUIRED, pinned, present
from tests.released.random_days import answer

DIGESTS = (FOLDER / "digests.txt").read_text("utf-8").split()
DAY = date(2019, 7, 1)


@pytest.mark.parametrize("seed", range(len(DIGESTS)))
def test_on_random_days_a_released_text_gives_what_the_release_gave(seed):
    assert answer(released_catalogue(), seed) == DIGESTS[seed]


def test_no_stored_field_or_default_has_changed():
    before, now = pinned(), present()
    assert sorted(before - now) == [], "Old runs and texts would mean something else. Add a field instead."
    assert [
        line for line in now - before if REQUIRED in line and _record_of(line) in map(_record_of, before)
    ] == []
    assert sorted(now - before) == [], "Run `python -m tests.released.pins`."


def _record_of(line):
    return line.partition(".")[0]


def test_a_snapshot_has_a_version_and_one_from_a_later_release_is_refused():
    facts = Facts(suspended=("Alder",))
    assert opened(Facts, encode(facts)) == opened(Facts, marked(encode(facts))) == facts
    with pytest.raises(InputError, match="needs a later release"):
        opened(Facts, marked(encode(facts)) | {"snapshot": SNAPSHOT_VERSION + 1})


@pytest.mark.parametrize("check", ["check_series", "check_fit", "check_coverage"])
def test_a_new_check_refuses_new_texts_and_no_sealed_one(check, monkeypatch):
    def refuse(*_):
        raise MethodologyError("a rule of a later release")

    source = (FOLDER / "asia-lpg-2019-06.toml").read_text("utf-8")
    checked = parse_methodology(source, "asia")
    monkeypatch.setattr(checks, check, refuse)
    with pytest.raises(MethodologyError, match="a later release"):
        parse_methodology(source, "asia")
    assert parse_sealed(source, "asia").series == checked.series


def test_the_built_in_files_pass_the_checks_and_use_the_latest_rules():
    assert {parse_methodology(each.source, each.code).rules for each in builtin_versions()} == {2}


@pytest.fixture
def gas():
    """A deal half an hour before the close, and one half an hour after it."""
    catalogue = own('[series.gas]\nzone = "America/Edmonton"')["catalogue"]
    market = Market("gas", catalogue=catalogue)
    deals = market.deal(500, "2019-07-01T22:00Z"), market.deal(510, "2019-07-01T23:00Z")
    return catalogue.in_force("own", DAY), facts_of(*deals)


def change_the_zone(monkeypatch):
    monkeypatch.setattr(parameters, "load_zone", lambda _: load_zone("America/Phoenix"))


def test_later_zone_data_cannot_change_a_run_that_kept_its_instants(gas, monkeypatch):
    rules, facts = gas
    kept = opened(Facts, marked(encode(replace(facts, instants=instants_of(rules, DAY)))))
    change_the_zone(monkeypatch)
    assert [assess(rules, DAY, each).price("gas").value for each in (kept, facts)] == [500, 510]


def test_a_first_release_run_is_replayed_on_the_clocks_that_its_outcomes_show(gas, monkeypatch):
    rules, facts = gas
    assert as_run(rules, DAY, facts, assess(rules, DAY, facts).outcomes) is facts
    with monkeypatch.context() as on_its_host:
        change_the_zone(on_its_host)
        made = assess(rules, DAY, facts)
    assert (
        made.price("gas").value
        == assess(rules, DAY, as_run(rules, DAY, facts, made.outcomes)).price("gas").value
        == 510
    )


def test_the_hosts_zone_files_are_never_read(tmp_path):
    (tmp_path / "Europe").mkdir()
    (tmp_path / "Europe/London").write_bytes(files("tzdata").joinpath("zoneinfo/Asia/Tokyo").read_bytes())
    files_given = [f"examples/{name}.csv" for name in ("deals", "values", "parties")]
    (tmp_path / "utc.csv").write_text(
        "ref,time,source,market,kind,price,volume,period\n"
        "Z1,2026-07-01T15:29Z,Alder,butane-fob-ara-barge,deal,400,1000,2026-07-04/2026-07-05\n"
    )
    command = [sys.executable, "manage.py", "calc", *files_given, tmp_path / "utc.csv"]
    command += ["--methodology", "intl-lpg", "--date", "2026-07-01", "--format", "json"]
    usual, odd = (
        subprocess.run(command, cwd=ROOT, env=os.environ | more, capture_output=True, check=True).stdout
        for more in ({}, {"PYTHONTZPATH": str(tmp_path)})
    )
    assert usual == odd


def test_a_packaged_zone_is_an_ordinary_one_that_can_pass_between_processes():
    moment = datetime(2019, 7, 1, 12, tzinfo=UTC).astimezone(load_zone("Europe/London"))
    again = pickle.loads(pickle.dumps(moment))
    assert isinstance(again.tzinfo, ZoneInfo)
    assert (again.tzinfo, str(again.tzinfo), again.utcoffset()) == (
        moment.tzinfo,
        "Europe/London",
        timedelta(hours=1),
    )
