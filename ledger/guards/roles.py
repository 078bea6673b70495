"""A PostgreSQL role that can run the desk, and cannot lift the guards or get round them."""

from collections.abc import Iterator

from django.db import connection, transaction

from ledger.database import ENTRIES, execute, fetch, is_sqlite
from ledger.errors import RecordError
from ledger.guards import guarded_tables

# Every other table is a queue, a session or the like, whose rows come and go.
_UNGUARDED = {"django_migrations": ("SELECT",), "auth_user": ("SELECT", "INSERT", "UPDATE")}
_ALL = ("SELECT", "INSERT", "UPDATE", "DELETE", "TRUNCATE", "TRIGGER")
_SCHEMAS = "SELECT oid, nspname FROM pg_namespace WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'"
# Of a role `r`. What it can do, so can its members.
_POWERS = {
    "is a superuser": "r.rolsuper",
    "can create roles": "r.rolcreaterole",
    "can reach the server's files": "r.rolname IN ('pg_write_server_files', 'pg_execute_server_program')",
    "owns the database, or something in it": (
        "r.oid = d.datdba OR EXISTS "
        "(SELECT FROM pg_shdepend WHERE dbid = d.oid AND refobjid = r.oid AND deptype = 'o')"
    ),
    "can create schemas or temporary tables": "has_database_privilege(r.oid, d.oid, 'CREATE, TEMPORARY')",
    "can create tables": f"EXISTS ({_SCHEMAS} AND has_schema_privilege(r.oid, pg_namespace.oid, 'CREATE'))",
    "starts its sessions with triggers off": (
        "EXISTS (SELECT FROM pg_db_role_setting WHERE setrole IN (0, r.oid) AND setdatabase IN (0, d.oid) "
        "AND 'session_replication_role=replica' ILIKE ANY(setconfig))"
    ),
}
# Before PostgreSQL 15 only a superuser could.
_SINCE_15 = {
    "can turn triggers off": "has_parameter_privilege(r.oid, 'session_replication_role', 'SET, ALTER SYSTEM')"
}


def grant(role: str) -> None:
    """Give it what the desk needs and take away the rest, or refuse and change nothing."""
    if is_sqlite():
        raise RecordError("SQLite has no roles. Set DATABASE_URL to a PostgreSQL database.")
    if not fetch("SELECT 1 FROM pg_roles WHERE rolname::text = %s", [role]):
        raise RecordError(f"There is no role '{role}'. Make it with `createuser --pwprompt`.")
    require_owner()
    with transaction.atomic():
        name, database = _named(role), _named(fetch("SELECT current_database()")[0][0])
        execute(f"REVOKE CREATE, TEMPORARY ON DATABASE {database} FROM PUBLIC, {name}")
        execute(f"GRANT CONNECT ON DATABASE {database} TO {name}")
        for _, schema in fetch(f"{_SCHEMAS} AND pg_has_role(nspowner, 'USAGE')"):
            execute(f"REVOKE CREATE ON SCHEMA {_named(schema)} FROM PUBLIC, {name}")
        execute(f"GRANT USAGE ON SCHEMA {_schema()} TO {name}")
        _grant_tables(role)
        if found := weakness(role):
            raise RecordError(f"Nothing was granted, since the guards would not hold: {found}.")


def renew_grants() -> None:
    """After a migration, for each role that may add to the ledger: new tables start with no grants."""
    if not is_sqlite() and _is_owner():
        roles = fetch(
            "SELECT DISTINCT pg_get_userbyid(a.grantee) FROM pg_class c, aclexplode(c.relacl) a "
            "WHERE c.oid = to_regclass(%s) AND a.privilege_type = 'INSERT' "
            "AND a.grantee NOT IN (0, c.relowner)",
            [ENTRIES],
        )
        with transaction.atomic():
            for (role,) in roles:
                _grant_tables(role)


def require_owner() -> None:
    if not is_sqlite() and not _is_owner():
        raise RecordError("Only the role that owns the desk's tables can do this. Name it in DATABASE_URL.")


def weakness(role: str) -> str | None:
    """A way in which the role could lift a guard or get round one, if there is any."""
    return next(_weaknesses(role), None)


def _weaknesses(role: str) -> Iterator[str]:
    powers = _POWERS | (_SINCE_15 if connection.get_database_version() >= (15,) else {})
    withheld = [(table, each) for table, kept in _privileges().items() for each in _ALL if each not in kept]
    for holder, *held in fetch(
        f"SELECT r.rolname, {', '.join(powers.values())} FROM pg_roles r, pg_database d "
        "WHERE d.datname = current_database() AND pg_has_role(%s, r.oid, 'MEMBER') "
        "ORDER BY r.rolname <> %s, r.oid DESC",
        [role, role],
    ):
        who = f"'{role}'" if holder == role else f"'{role}' is a member of '{holder}', which"
        yield from (f"{who} {power}" for power, has in zip(powers, held, strict=True) if has)
        for table, privilege in fetch(
            "SELECT t, p FROM unnest(%s::text[], %s::text[]) AS withheld (t, p) WHERE CASE p "
            "WHEN 'UPDATE' THEN has_any_column_privilege(%s, quote_ident(t), p) "
            "ELSE has_table_privilege(%s, quote_ident(t), p) END",
            [[table for table, _ in withheld], [each for _, each in withheld], holder, holder],
        ):
            yield f"{who} has {privilege} on {table}"


def _privileges() -> dict[str, tuple[str, ...]]:
    """What running the desk takes, by table."""
    tables = connection.introspection.django_table_names(only_existing=True, include_views=False)
    guarded = {table: _ALL[: 3 if updatable else 2] for table, updatable in guarded_tables().items()}
    return dict.fromkeys(tables, _ALL[:4]) | _UNGUARDED | guarded


def _grant_tables(role: str) -> None:
    name, statements = _named(role), []
    for table, privileges in _privileges().items():
        statements.append(f"REVOKE ALL ON {_named(table)} FROM PUBLIC, {name}")
        statements.append(f"GRANT {', '.join(privileges)} ON {_named(table)} TO {name}")
    execute("; ".join([*statements, f"GRANT USAGE, SELECT ON ALL SEQUENCES IN SCHEMA {_schema()} TO {name}"]))


def _is_owner() -> bool:
    """Also true before there are any tables."""
    others = "SELECT 1 FROM pg_class WHERE oid = to_regclass(%s) AND NOT pg_has_role(relowner, 'USAGE')"
    return not fetch(others, [ENTRIES])


def _schema() -> str:
    return fetch("SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = %s::regclass", [ENTRIES])[
        0
    ][0]


def _named(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
