"""The commands. Each is imported only when run, so that those which need no database start quickly."""

from typing import Literal, NamedTuple


class Command(NamedTuple):
    help: str
    # A module with `options` and `run`, or `module:name` for one with `name_options` and `name`.
    code: str
    needs: Literal["files", "database", "desk"] = "desk"
    flat: bool = True  # it has no subcommands


_SETUP = "pricedesk.operations.commands.setup"
_PROCESSES = "pricedesk.operations.commands.processes"
_BACKUP = "pricedesk.operations.commands.backup"
_METHODOLOGIES = "compliance.methodologies.commands"
_JUDGMENTS = "assessments.judgments.commands"
_DAY = "reports.editions.commands"
_EVIDENCE = "compliance.evidence.commands"

GROUPS = {
    "From files alone": {
        "calc": Command(
            "Assess from files, with no database or set-up", "assessments.calc.commands.calc", "files"
        ),
        "series": Command("List the series in force on a day", "assessments.calc.commands.series", "files"),
        "methodology": Command(
            "Check, show or compare methodologies", f"{_METHODOLOGIES}.methodology", "files", flat=False
        ),
        "verify-pack": Command(
            "Check an evidence pack, a receipt or a proof", f"{_EVIDENCE}.verify_pack", "files"
        ),
    },
    "Setting up": {
        "demo": Command(
            "Set up a made-up agency, trade some days and serve it", "pricedesk.demo.commands", "database"
        ),
        "init": Command("Set up an empty desk", f"{_SETUP}:init", "database"),
        "serve": Command("Serve the desk", f"{_PROCESSES}:serve"),
        "worker": Command(
            "Do the scheduled work, where there is a broker", f"{_PROCESSES}:worker", "database"
        ),
        "beat": Command("Tell the workers when to look for due work", f"{_PROCESSES}:beat", "database"),
        "status": Command(
            "Check workers, queues, late reports and backups",
            "pricedesk.operations.commands.status",
            "database",
        ),
        "grant": Command("Let a PostgreSQL role run the desk, but not lift its guards", f"{_SETUP}:grant"),
        "try-mail": Command("Send a test message through the mail server", f"{_SETUP}:try_mail", "database"),
        "user": Command("List, add or deactivate users", "pricedesk.users.commands", flat=False),
        "supervisor": Command(
            "List, nominate or approve a report's supervisors", "assessments.signoff.commands", flat=False
        ),
        "rotate-key": Command(
            "Retire the signing key, and sign with a new one", f"{_EVIDENCE}.record:rotate_key"
        ),
        "adopt": Command("Put a new methodology into force on this desk", f"{_METHODOLOGIES}.adopt"),
        "remove": Command(
            "Take a methodology that was never used off this desk", f"{_METHODOLOGIES}.adopt:remove"
        ),
        "calendar": Command(
            "List or change a calendar's closures", "assessments.rulebooks.commands", flat=False
        ),
    },
    "The day": {
        "import": Command("Store submissions, values or parties", "assessments.submissions.commands"),
        "assess": Command("Run a day, and list what is open", f"{_DAY}:assess"),
        "decide": Command("Include or exclude a held deal or order", "assessments.cases.commands"),
        "judge": Command("Propose a price by judgment", f"{_JUDGMENTS}:judge"),
        "agree": Command("Agree to a proposed judgment, or turn it down", f"{_JUDGMENTS}:agree"),
        "not-assessed": Command("Close gaps without a price", f"{_JUDGMENTS}:not_assessed"),
        "analyse": Command("Record the analysis of a single-source price", f"{_JUDGMENTS}:analyse"),
        "sign-off": Command("Sign off a region", f"{_DAY}:sign_off"),
        "publish": Command("Publish a day that is signed off", f"{_DAY}:publish"),
        "close-day": Command("Close a day without publishing it", f"{_DAY}:close_day"),
    },
    "The record": {
        "report": Command("Write a published report", f"{_DAY}:report"),
        "export": Command("Write published prices as CSV, XLSX or JSON", "reports.feeds.commands"),
        "backtest": Command(
            "Show what another version would have done to each price", "compliance.backtests.commands"
        ),
        "verify": Command("Check that the record is unaltered", f"{_EVIDENCE}.record:verify"),
        "checkpoint": Command("Print the latest signed checkpoint", f"{_EVIDENCE}.record:checkpoint"),
        "evidence": Command("Write an auditor's pack for a day or a period", f"{_EVIDENCE}.record:evidence"),
        "audit": Command("Run every control over the record", "compliance.audits.commands"),
        "replay": Command("Recompute published prices and compare", f"{_EVIDENCE}.record:replay"),
        "backup": Command("Copy the database, keys and files to one file", f"{_BACKUP}:backup", "database"),
        "restore": Command("Make a desk from a backup, and verify it", f"{_BACKUP}:restore", "database"),
    },
}
COMMANDS = {name: command for group in GROUPS.values() for name, command in group.items()}
