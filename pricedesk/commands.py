"""The commands. Each is imported only when run, so that those which need no database start quickly."""

from typing import Literal, NamedTuple


class Command(NamedTuple):
    group: str
    help: str
    # A module with `options` and `run`, or `module:name` for one with `name_options` and `name`.
    code: str
    needs: Literal["files", "database", "desk"] = "desk"
    flat: bool = True  # it has no subcommands


_FILES, _SETUP, _DAY, _RECORD = "From files alone", "Setting up", "The day", "The record"

COMMANDS = {
    "calc": Command(
        _FILES, "Assess from files, with no database or set-up", "assessments.calc.commands.calc", "files"
    ),
    "series": Command(
        _FILES, "List the series in force on a day", "assessments.calc.commands.series", "files"
    ),
    "methodology": Command(
        _FILES,
        "Check, show or compare methodologies",
        "compliance.methodologies.commands.methodology",
        "files",
        flat=False,
    ),
    "verify-pack": Command(
        _FILES,
        "Check an evidence pack, a receipt or a proof",
        "compliance.evidence.commands.verify_pack",
        "files",
    ),
    "demo": Command(
        _SETUP, "Set up a made-up agency, trade some days and serve it", "pricedesk.demo.commands", "database"
    ),
    "init": Command(_SETUP, "Set up an empty desk", "pricedesk.operations.commands.init", "database"),
    "serve": Command(_SETUP, "Serve the desk", "pricedesk.operations.commands.serve"),
    "worker": Command(
        _SETUP,
        "Do the scheduled work, where there is a broker",
        "pricedesk.operations.commands.workers:worker",
        "database",
    ),
    "beat": Command(
        _SETUP,
        "Tell the workers when to look for due work",
        "pricedesk.operations.commands.workers:beat",
        "database",
    ),
    "status": Command(
        _SETUP,
        "Check workers, queues, late reports and backups",
        "pricedesk.operations.commands.status",
        "database",
    ),
    "grant": Command(
        _SETUP,
        "Let a PostgreSQL role run the desk, but not lift its guards",
        "pricedesk.operations.commands.grant",
    ),
    "try-mail": Command(
        _SETUP,
        "Send a test message through the mail server",
        "pricedesk.operations.commands.try_mail",
        "database",
    ),
    "user": Command(_SETUP, "List, add or deactivate users", "pricedesk.users.commands", flat=False),
    "supervisor": Command(
        _SETUP, "List, nominate or approve a report's supervisors", "assessments.signoff.commands", flat=False
    ),
    "rotate-key": Command(
        _SETUP,
        "Retire the signing key, and sign with a new one",
        "compliance.evidence.commands.evidence:rotate_key",
    ),
    "adopt": Command(
        _SETUP, "Put a new methodology into force on this desk", "compliance.methodologies.commands.adopt"
    ),
    "remove": Command(
        _SETUP,
        "Take a methodology that was never used off this desk",
        "compliance.methodologies.commands.adopt:remove",
    ),
    "calendar": Command(
        _SETUP, "List or change a calendar's closures", "assessments.rulebooks.commands", flat=False
    ),
    "import": Command(_DAY, "Store submissions, values or parties", "assessments.submissions.commands"),
    "assess": Command(_DAY, "Run a day, and list what is open", "reports.editions.commands.day:assess"),
    "decide": Command(_DAY, "Include or exclude a held deal or order", "assessments.cases.commands"),
    "judge": Command(_DAY, "Propose a price by judgment", "assessments.judgments.commands:judge"),
    "agree": Command(
        _DAY, "Agree to a proposed judgment, or turn it down", "assessments.judgments.commands:agree"
    ),
    "not-assessed": Command(
        _DAY, "Close gaps without a price", "assessments.judgments.commands:not_assessed"
    ),
    "analyse": Command(
        _DAY, "Record the analysis of a single-source price", "assessments.judgments.commands:analyse"
    ),
    "sign-off": Command(_DAY, "Sign off a region", "reports.editions.commands.day:sign_off"),
    "publish": Command(_DAY, "Publish a day that is signed off", "reports.editions.commands.day:publish"),
    "close-day": Command(
        _DAY, "Close a day without publishing it", "reports.editions.commands.day:close_day"
    ),
    "report": Command(_RECORD, "Write a published report", "reports.editions.commands.report"),
    "export": Command(_RECORD, "Write published prices as CSV, XLSX or JSON", "reports.feeds.commands"),
    "backtest": Command(
        _RECORD, "Show what another version would have done to each price", "compliance.backtests.commands"
    ),
    "verify": Command(
        _RECORD, "Check that the record is unaltered", "compliance.evidence.commands.record:verify"
    ),
    "checkpoint": Command(
        _RECORD, "Print the latest signed checkpoint", "compliance.evidence.commands.record:checkpoint"
    ),
    "evidence": Command(
        _RECORD,
        "Write an auditor's pack for a day or a period",
        "compliance.evidence.commands.evidence:evidence",
    ),
    "audit": Command(_RECORD, "Run every control over the record", "compliance.audits.commands"),
    "replay": Command(
        _RECORD, "Recompute published prices and compare", "compliance.evidence.commands.record:replay"
    ),
    "backup": Command(
        _RECORD,
        "Copy the database, keys and files to one file",
        "pricedesk.operations.commands.backup:backup",
        "database",
    ),
    "restore": Command(
        _RECORD,
        "Make a desk from a backup, and verify it",
        "pricedesk.operations.commands.backup:restore",
        "database",
    ),
}
