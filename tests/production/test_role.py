"""The role that `pricedesk grant` sets up runs the desk, and cannot lift a guard."""

import json
import secrets
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest
from psycopg.errors import InsufficientPrivilege

from tests.production.desk import LiveDesk

REFUSED = [
    "DROP TRIGGER ledger_guard_rows ON ledger_entry",
    "ALTER TABLE ledger_entry DISABLE TRIGGER ALL",
    "ALTER TABLE assessments_price DISABLE TRIGGER ledger_guard_rows",
    "ALTER TRIGGER ledger_guard_rows ON ledger_entry RENAME TO other",
    "CREATE TRIGGER other BEFORE INSERT ON ledger_entry EXECUTE FUNCTION ledger_refuse()",
    "CREATE OR REPLACE FUNCTION ledger_refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'",
    "DROP FUNCTION ledger_refuse() CASCADE",
    "CREATE RULE quiet AS ON INSERT TO ledger_entry DO INSTEAD NOTHING",
    "SET session_replication_role = replica",
    "ALTER ROLE CURRENT_USER SET session_replication_role = replica",
    "UPDATE pg_trigger SET tgenabled = 'D'",
    "DROP TABLE ledger_entry",
    "DROP SCHEMA public CASCADE",
    "ALTER TABLE ledger_entry RENAME TO other",
    "ALTER TABLE ledger_entry OWNER TO CURRENT_USER",
    "ALTER TABLE assessments_price ALTER value TYPE text USING '1'",
    "CREATE TEMP TABLE ledger_entry (index bigint)",
    "CREATE TEMP VIEW ledger_entry AS SELECT 1",
    "CREATE FUNCTION pg_temp.shadow() RETURNS int LANGUAGE sql AS 'SELECT 1'",
    "CREATE TABLE shadow (index bigint)",
    "CREATE SCHEMA AUTHORIZATION CURRENT_USER",
    "SET ROLE {owner}",
    "GRANT {owner} TO CURRENT_USER",
    "UPDATE ledger_entry SET row_id = 0",
    "UPDATE ledger_checkpoint SET note = ''",
    "UPDATE assessments_price SET value = '1'",
    "DELETE FROM django_migrations",
    "DELETE FROM auth_user",
]


@pytest.fixture(scope="module")
def owned(postgres, tmp_path_factory):
    """A desk that an ordinary role owns. `add_role()` gives the name and URL of a new role."""
    with ExitStack() as roles:

        def add_role(options=""):
            name, password = f"pricedesk_test_{secrets.token_hex(6)}", secrets.token_hex(12)
            postgres.execute(f"CREATE ROLE {name} LOGIN PASSWORD '{password}' {options}")
            roles.callback(postgres.execute, f"DROP ROLE {name}")
            return name, url._replace(netloc=f"{name}:{password}@{url.netloc.rpartition('@')[2]}").geturl()

        url = urlsplit(postgres.create())
        try:
            owner, owner_url = add_role()
            postgres.execute(f"ALTER DATABASE {url.path[1:]} OWNER TO {owner}")
            desk = LiveDesk(tmp_path_factory.mktemp("owned"), owner_url)
            desk.tokens = json.loads(desk.stage("open_desk"))
            desk.owner, desk.owner_url, desk.superuser_url = owner, owner_url, url.geturl()
            desk.add_role, (desk.role, desk.database_url) = add_role, add_role()
            # As a careless set-up, or PostgreSQL before 15, leaves it.
            run(owner_url, f"GRANT ALL ON ALL TABLES IN SCHEMA public TO PUBLIC, {desk.role}")
            run(desk.superuser_url, "GRANT CREATE ON SCHEMA public TO PUBLIC")
            desk.command("grant", desk.role)
            desk.environment["DATABASE_URL"] = desk.database_url
            yield desk
        finally:
            postgres.drop(url.geturl())


def run(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def allowed(url, statements):
    found = []
    with psycopg.connect(url) as connection:
        for statement in statements:
            try:
                connection.execute(statement)
                found.append(statement)
            except InsufficientPrivilege:
                pass
            connection.rollback()
    return found


def test_a_whole_day_runs_and_verifies_as_that_role(owned, tmp_path):
    try:
        owned.start_all()
        owned.trade()
        owned.assessed()
        owned.sign()
        owned.published()
    finally:
        owned.kill_all()
    assert "permission denied" not in owned.web.output
    assert "PASS" in owned.command("audit", "--as", "compliance", status=1).stdout.upper()
    owned.command("rotate-key", "--as", "admin", "--reason", "Yearly change")
    owned.command("backup", tmp_path / "desk.tar.gz")
    owned.assert_sound(published=[owned.day])


def test_each_way_of_lifting_a_guard_is_refused(owned):
    guarded = owned.query("SELECT tgrelid::regclass::text FROM pg_trigger WHERE tgname = 'ledger_guard_rows'")
    tables = [table for (table,) in guarded]
    histories = [table for table in tables if "_historical" in table]
    assert len(histories) > 40
    statements = [
        *(statement.format(owner=owned.owner) for statement in REFUSED),
        *(f"{verb} {table}" for table in tables for verb in ("DELETE FROM", "TRUNCATE")),
        *(f"UPDATE {table} SET id = id" for table in histories),
    ]
    assert allowed(owned.database_url, statements) == []
    assert allowed(owned.owner_url, REFUSED[:3]) == REFUSED[:3]


def test_only_the_owner_migrates_and_new_tables_get_their_grants(owned):
    for command in (["migrate"], ["grant", owned.role]):
        assert "Only the role that owns" in owned.command(*command, status=2).stderr
    run(owned.owner_url, "DROP TABLE django_session; DELETE FROM django_migrations WHERE app = 'sessions'")
    run(owned.owner_url, f"GRANT TRUNCATE ON ledger_checkpoint TO {owned.role}")
    owned.command("migrate", DATABASE_URL=owned.owner_url)
    tried = ["DELETE FROM django_session", "TRUNCATE django_session", "TRUNCATE ledger_checkpoint"]
    assert allowed(owned.database_url, tried) == tried[:1]


def test_a_role_that_could_lift_the_guards_is_refused_with_the_reason(owned):
    stray, _ = owned.add_role()
    run(owned.superuser_url, f"CREATE TABLE stray (); ALTER TABLE stray OWNER TO {stray}")
    for role, reason in (
        ("no such; role", "There is no role"),
        (stray, "owns the database, or something in it"),
        (owned.add_role("CREATEROLE NOINHERIT")[0], "can create roles"),
        (owned.add_role(f"NOINHERIT IN ROLE {owned.owner}")[0], f"is a member of '{owned.owner}'"),
        (owned.add_role("IN ROLE pg_write_all_data")[0], "has "),
    ):
        assert reason in owned.command("grant", role, status=2, DATABASE_URL=owned.owner_url).stderr
    granted = f"information_schema.table_privileges WHERE grantee = '{stray}' AND table_name <> 'stray'"
    with psycopg.connect(owned.superuser_url) as connection:
        assert connection.execute(f"SELECT count(*) FROM {granted}").fetchone() == (0,)


def test_the_deploy_check_warns_of_the_owner_and_passes_the_role(owned):
    check, https = ("check", "--deploy", "--fail-level", "WARNING"), "https://desk.example.com"
    owned.command(*check, PRICEDESK_URL=https)
    warned = owned.command(*check, status=1, PRICEDESK_URL=https, DATABASE_URL=owned.owner_url)
    assert "could lift the guards" in warned.stderr
