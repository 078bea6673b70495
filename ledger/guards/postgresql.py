"""The guards on PostgreSQL. An upsert is an update there, so it needs no guard of its own."""

from collections.abc import Collection, Iterator, Mapping

from ledger.database import execute, fetch, quote

_FUNCTION = "ledger_refuse"
_BODY = """
BEGIN
    RAISE restrict_violation USING MESSAGE = TG_TABLE_NAME || ': sealed rows are never '
        || CASE TG_OP WHEN 'UPDATE' THEN 'changed' ELSE 'deleted' END;
END
"""
_ROWS, _TRUNCATE = "ledger_guard_rows", "ledger_guard_truncate"

# The bits of pg_trigger.tgtype.
_EACH_ROW, _BEFORE, _ON_DELETE, _ON_UPDATE, _ON_TRUNCATE = 1, 2, 8, 16, 32


def install(tables: Mapping[str, bool]) -> None:
    statements = [f"CREATE OR REPLACE FUNCTION {_FUNCTION}() RETURNS trigger LANGUAGE plpgsql AS $${_BODY}$$"]
    for table, updatable in tables.items():
        events = "DELETE" if updatable else "UPDATE OR DELETE"
        refuse = f"EXECUTE FUNCTION {_FUNCTION}()"
        statements += [
            f"CREATE TRIGGER {_ROWS} BEFORE {events} ON {quote(table)} FOR EACH ROW {refuse}",
            f"CREATE TRIGGER {_TRUNCATE} BEFORE TRUNCATE ON {quote(table)} {refuse}",
        ]
    execute("; ".join(statements))


def remove(tables: Collection[str]) -> None:
    drops = [f"DROP TRIGGER IF EXISTS {name} ON {quote(t)}" for t in tables for name in (_ROWS, _TRUNCATE)]
    if drops:
        execute("; ".join(drops))


def faults(tables: Mapping[str, bool]) -> Iterator[tuple[str, str]]:
    rows = fetch(
        "SELECT c.relname, t.tgname, t.tgtype, "
        "t.tgenabled IN ('O', 'A') AND t.tgqual IS NULL AND t.tgattr = ''::int2vector AND p.prosrc = %s "
        "FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_proc p ON p.oid = t.tgfoid "
        "WHERE t.tgname IN (%s, %s) AND pg_table_is_visible(c.oid)",
        [_BODY, _ROWS, _TRUNCATE],
    )
    installed = {(table, name): (kind, always_refuses) for table, name, kind, always_refuses in rows}
    for table, updatable in tables.items():
        row_events = _ON_DELETE if updatable else _ON_DELETE | _ON_UPDATE
        for name, what, kind in (
            (_ROWS, "row", _BEFORE | _EACH_ROW | row_events),
            (_TRUNCATE, "truncate", _BEFORE | _ON_TRUNCATE),
        ):
            found = installed.get((table, name))
            if found != (kind, True):
                yield table, f"its {what} guard {'has been altered' if found else 'is missing'}"
