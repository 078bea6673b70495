"""`pricedesk methodology check|show|diff`"""

import argparse
import sys
from datetime import date
from pathlib import Path

from assessments.calc.services import is_path
from assessments.common.commands.arguments import iso_date
from assessments.core.catalogue import Catalogue
from assessments.core.errors import InputError, suggest
from assessments.core.methodology import Methodology
from assessments.core.rule_sets import LATEST_RULES
from assessments.methodologies import builtin_catalogue, builtin_versions
from assessments.methodologies.curves import unmet_inputs
from assessments.methodologies.difference import difference
from assessments.methodologies.loading import load_methodology
from assessments.methodologies.plain_text import difference_text, specification_text
from assessments.methodologies.specification import specification
from assessments.methodologies.unused import unused

_SET_1_ADVICE = (
    "it follows rule set 1, under which one source can push a price unseen. Add rules = 2 above the first "
    "[table]. Once it has published prices, that takes a consultation."
)
_FORMATS = ("text", "pdf", "toml")
_NAMED = "a file, a built-in code, or CODE@VERSION"


def options(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="check|show|diff")
    parsers = {}
    for name, action, purpose, named in (
        ("check", _check, "say whether each is valid, and what to mend", _NAMED),
        ("show", _show, "print the specification, or the source", _NAMED),
        (
            "diff",
            _diff,
            "compare two versions, series by series",
            "OLD NEW, or CODE [OLD-VERSION NEW-VERSION]",
        ),
    ):
        parsers[name] = sub = actions.add_parser(name, help=purpose, description=purpose)
        sub.add_argument("named", nargs="*", metavar="M", help=named)
        sub.add_argument("--methodology", action="append", default=[], metavar="M", help="the same as M")
        sub.set_defaults(action=action)
    for name in ("check", "show"):
        which = parsers[name].add_mutually_exclusive_group()
        which.add_argument("--version", default="", metavar="V")
        which.add_argument("--date", type=iso_date, help="the version in force on this day")
    show = parsers["show"].add_argument
    show("--format", choices=_FORMATS, type=str.lower, help="by default text, or as the name of --out ends")
    show("--out", type=Path, metavar="FILE", help="write here instead of to standard output")
    show("--agency", default="", metavar="NAME", help="the name at the head of the PDF")
    parsers["diff"].add_argument("--against", metavar="NEW", help="the version or file to compare with")


def run(args: argparse.Namespace) -> int:
    names = [*args.methodology, *args.named]
    if not names:
        known = ", ".join(builtin_catalogue().methodologies)
        raise InputError(f"Name a methodology: {_NAMED}. Built in: {known}.")
    return args.action(names, args) or 0


def _versions(named: str, version: str = "", day: date | None = None) -> list[Methodology]:
    """Every version that the words fit, oldest first."""
    code, at, suffix = named.rpartition("@")
    if at and not Path(named).exists() and not is_path(suffix):
        if version not in ("", suffix):
            raise InputError(f"{named} and --version {version} name two versions. Give one.")
        named, version = code, suffix
    # A built-in code wins over a stray file of the same name, as it does in `calc`.
    if not (is_path(named) or Path(named).is_dir()) or _is_builtin(named):
        found = builtin_catalogue().versions(named)
    else:
        found = [load_methodology(Path(named))]
    if version:
        known = {each.version: each for each in found}
        if version not in known:
            hint = suggest(version, known)
            raise InputError(f"{named} has no version '{version}'.{hint} It has: {', '.join(known)}.")
        found = [known[version]]
    return [Catalogue(found).in_force(found[0].code, day)] if day else found


def _is_builtin(named: str) -> bool:
    return "." not in named and named in builtin_catalogue().methodologies


def _check(names: list[str], args: argparse.Namespace) -> int:
    status = 0
    for named in names:
        try:
            versions = _versions(named, args.version, args.date)
        except InputError as error:
            print(error, file=sys.stderr)
            status = 2
            continue
        for each in versions:
            for note in (*unused(each), *unmet_inputs(each, builtin_versions() if each.reads else ())):
                print(f"{named}: note: {note}", file=sys.stderr)
            if each.rules < LATEST_RULES:
                print(f"{named}: note: {_SET_1_ADVICE}", file=sys.stderr)
            summary = f"{len(each.series)} series, in force from {each.effective}"
            print(f"{named}: valid. {each.name} ({each.code}@{each.version}), {summary}.")
    return status


def _show(names: list[str], args: argparse.Namespace) -> None:
    if len(names) > 2 or (len(names) == 2 and (args.version or is_path(names[1]))):
        raise InputError("show takes one methodology. To compare two, use diff.")
    methodology = _versions(names[0], names[1] if names[1:] else args.version, args.date)[-1]
    ending = args.out.suffix[1:].lower() if args.out else ""
    form = args.format or (ending if ending in _FORMATS else "text")
    if args.out and args.out.exists() and Path(names[0]).exists() and args.out.samefile(names[0]):
        raise InputError(f"--out {args.out} would overwrite the methodology itself. Give another name.")
    if form == "pdf":
        if not args.out and sys.stdout.isatty():
            raise InputError("A PDF cannot be shown in a terminal. Add --out FILE.")
        from reports.pdf.specifications import specification_pdf  # ReportLab is slow to import

        content = specification_pdf(methodology, args.agency)
    else:
        words = methodology.source if form == "toml" else specification_text(specification(methodology))
        content = words.encode()
    if args.out:
        args.out.write_bytes(content)
        print(f"Wrote {args.out}.", file=sys.stderr)
    else:
        sys.stdout.buffer.write(content)


def _diff(names: list[str], args: argparse.Namespace) -> None:
    print(difference_text(difference(*_pair([*names, *filter(None, [args.against])]))), end="")


def _pair(names: list[str]) -> tuple[Methodology, Methodology]:
    if len(names) > 3:
        raise InputError("diff compares two versions: give OLD NEW, or CODE OLD-VERSION NEW-VERSION.")
    first, *others = names
    versions = _versions(first)
    if not others:
        if len(versions) < 2:
            raise InputError(f"{first} is a single version. Name another to compare it with.")
        return versions[-2], versions[-1]
    # After a methodology, a bare version is one of its own.
    bare = [name[:1].isdigit() and not is_path(name) and "@" not in name for name in others]
    code = first.partition("@")[0] if _is_builtin(first.partition("@")[0]) else versions[0].code
    found = [
        (_versions(code, name) if own else _versions(name))[-1]
        for name, own in zip(others, bare, strict=True)
    ]
    if len(found) == 2:
        return found[0], found[1]
    # `diff CODE VERSION` asks what has changed since that version.
    return (found[0], versions[-1]) if bare[0] and len(versions) > 1 else (versions[-1], found[0])
