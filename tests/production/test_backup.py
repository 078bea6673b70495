"""`backup` and `restore`, from either database to either."""

import json
import secrets
import sqlite3
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.production import stored
from tests.production.backups import assert_no_desk, files_of, tamper
from tests.production.desk import BIN

DATABASES = ["sqlite", "postgres"]


def every_row(desk):
    """Of a desk on SQLite, and its schema. Only sealed JSON has a spelling of its own."""
    with closing(sqlite3.connect(desk.home / "desk.sqlite3")) as database:
        found = {"schema": set(database.execute("SELECT type, name, sql FROM sqlite_master"))}
        tables = {name for kind, name, _ in found["schema"] if kind == "table"}
        for table in tables - {"django_migrations", "sqlite_sequence"}:
            rows = database.execute(f"SELECT * FROM {table} ORDER BY 1").fetchall()
            sealed = "historical" in table or table.replace("_", "_historical", 1) in tables
            found[table] = rows if sealed else [[parsed(value) for value in row] for row in rows]
    return found


def with_files_of_at_most(size):
    return ["sh", "-c", f'ulimit -f {size // 512}; exec "$@"', "-", BIN / "pricedesk"]


def parsed(value):
    return json.loads(value) if isinstance(value, str) and value[:2] in ('["', '{"') else value


@pytest.mark.parametrize("route", ["sqlite", "postgres postgres sqlite"])
def test_a_desk_moves_between_databases_unchanged_and_goes_on_working(agency, empty, tmp_path, route):
    backup, desks = agency.backup, []
    for step, database in enumerate(route.split()):
        desks.append(desk := empty(database))
        assert "The record is intact." in desk.command("restore", backup).stdout
        assert files_of(desk) == files_of(agency.desk)
        desk.command("backup", backup := tmp_path / f"{step}.tar.gz")
    assert every_row(desk) == every_row(agency.desk)
    assert {path.stat().st_mode & 0o077 for path in (backup, desk.home, *desk.home.glob("[kfd]*/*"))} == {0}
    for desk in desks:
        stored.carry_on(desk, agency.recorded)


def test_postgresql_gets_the_indexes_and_constraints_of_a_new_desk_even_after_a_migrate(agency, empty):
    new, restored = empty("postgres"), empty("postgres")
    new.command("init")
    restored.stage("migrate", module="pricedesk.operations.schema")
    restored.command("restore", agency.backup)
    for catalogue in (
        "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
        "SELECT conname, convalidated, pg_get_constraintdef(oid) FROM pg_constraint",
        "SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal",
    ):
        assert sorted(restored.query(catalogue)) == sorted(new.query(catalogue))


def test_a_role_that_may_only_read_takes_a_backup_through_a_pipe(agency, empty, postgres):
    source, copy, role = empty("postgres"), empty(), f"pricedesk_test_{secrets.token_hex(6)}"
    source.command("restore", agency.backup)
    url = urlsplit(source.database_url)
    as_reader = url._replace(netloc=f"{role}:{role}@{url.netloc.rpartition('@')[2]}").geturl()
    postgres.execute(f"CREATE ROLE {role} LOGIN PASSWORD '{role}'")
    with psycopg.connect(source.database_url, autocommit=True) as database:
        try:
            database.execute(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
            database.execute("CREATE TABLE someone_elses (secret text)")
            variables = source.environment | {"DATABASE_URL": as_reader}
            piped = subprocess.check_output([BIN / "pricedesk", "backup", "-"], env=variables)
        finally:
            database.execute(f"DROP OWNED BY {role}; DROP ROLE {role}")
    subprocess.run([BIN / "pricedesk", "restore", "-"], input=piped, env=copy.environment, check=True)
    assert every_row(copy) == every_row(agency.desk)


NONSENSE = {
    "sqlite": "UPDATE ledger_storedfile SET size = 'big', kind = CAST(x'ff' AS TEXT) WHERE id = 2; "
    "UPDATE ledger_entry SET leaf = 'text' WHERE row_id = 7; UPDATE assessments_submission SET specs = '{'",
    "postgres": "UPDATE ledger_entry SET time = 'infinity' WHERE row_id = 7; "
    "UPDATE ledger_checkpoint SET signed_at = (signed_at::text || ' BC')::timestamptz",
}


@pytest.mark.parametrize("database", DATABASES)
def test_a_damaged_desk_is_restored_with_the_very_same_faults(agency, empty, tmp_path, database):
    desk, copy, backup = empty(database), empty(database), tmp_path / "damaged.tar.gz"
    desk.command("restore", agency.backup)
    tamper(desk, f"DELETE FROM assessments_party WHERE id = 1; {NONSENSE[database]}")
    altered, lost, intact = sorted(desk.home.glob("*.pdf"))
    for path in desk.home.glob("files/*/*"):
        if path.read_bytes() == intact.read_bytes():
            path.write_bytes(b"altered")
    altered.write_bytes(b"altered")
    lost.unlink()
    faults = desk.command("verify", status=1).stdout
    assert "assessments.party 1" in faults

    assert f"{lost} is not in the backup" in desk.command("backup", backup, status=1).stderr
    assert copy.command("restore", backup, status=1).stdout.partition("\n")[2] == faults
    assert files_of(copy) == files_of(desk)
    if database == "sqlite":
        other = empty("postgres")
        assert "Restore it on SQLite" in other.command("restore", backup, status=2).stderr
        assert_no_desk(other)


@pytest.mark.parametrize("database", DATABASES)
def test_a_restore_that_fails_or_is_killed_leaves_no_desk_and_can_be_run_again(
    agency, empty, tmp_path, database
):
    desk, cut = empty(database), tmp_path / "cut.tar.gz"
    cut.write_bytes(agency.backup.read_bytes()[:-2000])
    assert "it is cut short" in desk.command("restore", cut, status=2).stderr
    assert list(desk.home.iterdir()) == []
    if database == "sqlite":
        no_room = desk.run([*with_files_of_at_most(1_200_000), "restore", agency.backup], status=2)
        assert "Traceback" not in no_room.stderr and list(desk.home.iterdir()) == []

    restoring = desk.start("restore", [BIN / "pricedesk", "restore", agency.backup])
    restoring.wait_for(lambda: "Restoring" in restoring.output, "it began")
    restoring.kill()
    assert_no_desk(desk)

    # At the worst moment: its keys and files are in place, and its database is not.
    desk.stage("restore_until_the_last_step", str(agency.backup), module="tests.production.backup_races")
    assert files_of(desk) == files_of(agency.desk)
    assert_no_desk(desk)
    assert "The record is intact." in desk.command("restore", agency.backup).stdout
    assert not list(desk.home.glob(".restoring*"))


def test_a_restore_never_touches_a_desk(agency, empty):
    desk, elsewhere = empty("postgres"), empty("postgres")
    desk.command("restore", agency.backup)
    before = files_of(desk), files_of(agency.desk)
    for home, url, refusal in (
        (agency.desk.home, "", "desk.sqlite3 already holds a desk"),
        (agency.desk.home, elsewhere.database_url, "Set PRICEDESK_HOME to an empty folder"),
        (desk.home, "", "Set PRICEDESK_HOME to an empty folder"),
        (elsewhere.home, desk.database_url, "already holds a desk"),
    ):
        variables = {"PRICEDESK_HOME": str(home), "DATABASE_URL": url}
        assert refusal in desk.command("restore", agency.backup, status=2, **variables).stderr
    assert (files_of(desk), files_of(agency.desk)) == before


def test_a_backup_replaces_no_file_unasked_and_leaves_none_when_it_fails(agency, empty, tmp_path):
    desk, path = agency.desk, tmp_path / "kept.tar.gz"
    path.write_text("last week's")
    assert "--force" in desk.command("backup", path, status=2).stderr
    assert (
        "part of the desk" in desk.command("backup", desk.home / "desk.sqlite3", "--force", status=2).stderr
    )

    short_of_room = [*with_files_of_at_most(100_000), "backup", path, "--force"]
    assert "No backup was made" in desk.run(short_of_room, status=2).stderr
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "last week's")
    assert json.loads((desk.home / "upkeep/backup.json").read_text())["ok"] is False

    desk.command("backup", path, "--force")
    assert path.read_bytes().startswith(b"\x1f\x8b")
    assert json.loads((desk.home / "upkeep/backup.json").read_text())["ok"] is True
    assert "There is no desk" in empty().command("backup", tmp_path / "none", status=2).stderr


def test_a_backup_without_the_signing_key_verifies_and_a_later_checkpoint_shows_its_age(
    agency, empty, tmp_path
):
    desk, copy, backup, note = empty(), empty(), tmp_path / "keyless.tar.gz", tmp_path / "note"
    desk.command("restore", agency.backup)
    desk.command("backup", backup, "--no-signing-key")
    desk.command("user", "add", "latecomer", "--role", "reporter", "--as", "admin")
    note.write_text(desk.command("checkpoint").stdout)

    done = copy.command("restore", backup, "--checkpoint", note, status=1)
    assert "it was cut short" in done.stdout and "Faults found: 1." in done.stdout
    assert "has no signing key" in done.stderr and not list(copy.home.glob("keys/ledger-*.key"))
    copy.command("rotate-key", "--lost", "--as", "admin")
    copy.command("verify")
