"""What other programs can rely on, one promise a line.

`python -m tests.compatibility.surface` adds what is new to promises.txt. It never takes a line out.
"""

import argparse
import inspect
import json
import os
import re
from dataclasses import is_dataclass
from pathlib import Path

PROMISES = Path(__file__).with_name("promises.txt")
ROUTES = Path(__file__).parent.parent / "pricedesk" / "routes.txt"
# A caller who gives what was needed must not be asked for more.
NEEDS = "needs "


def promised():
    return set(PROMISES.read_text("utf-8").splitlines()) if PROMISES.exists() else set()


def offered():
    return {*python_names(), *commands(), *pages(), *api(), *series()}


def python_names():
    from pricedesk import library

    for name in library.__all__:
        item = getattr(library, name)
        yield f"python {name}"
        if inspect.isfunction(item) or is_dataclass(item) or hasattr(item, "_fields"):
            yield from _parameters(name, item)
        for member, value in vars(item).items() if inspect.isclass(item) else ():
            if not member.startswith("_") and isinstance(value, property | classmethod | type(offered)):
                yield f"python {name}.{member}"
                if not isinstance(value, property):
                    yield from _parameters(f"{name}.{member}", getattr(item, member))


def _parameters(name, function):
    parameters = inspect.signature(function).parameters.values()
    for place, each in enumerate(parameters):
        yield f"python {name}({each.name}{'' if each.kind is each.KEYWORD_ONLY else f' at {place}'})"
        if each.default is each.empty:
            yield f"{NEEDS}python {name}: {each.name}"


def commands():
    from pricedesk.cli import load_command
    from pricedesk.commands import COMMANDS

    for name in COMMANDS:
        yield from _options(f"command {name}", load_command(name)[0])


def _options(command, parser):
    yield command
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _options(f"{command} {name}", inner)
        elif not isinstance(action, argparse._HelpAction):
            for flag in action.option_strings or [f"<{action.dest}>"]:
                yield f"{command} {flag}"
                yield from (f"{command} {flag} {choice}" for choice in action.choices or ())
                if action.required:
                    yield f"{NEEDS}{command}: {flag}"


def pages():
    """Their addresses are in emails, reports and bookmarks. test_routes.py holds this table to the code."""
    for path in re.findall(r"^[ x.]+(?:GET|ANY) +(/\S*)", ROUTES.read_text("utf-8"), re.MULTILINE):
        if not path.startswith("/api/v1/"):
            yield f"page {path}"


def api():
    from pricedesk.api.docs import schema_text

    schema = json.loads(schema_text())
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            yield (name := f"api {method.upper()} {path}")
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "query":
                    yield f"{name} ?{parameter['name']}"
                    if parameter.get("required"):
                        yield f"{NEEDS}{name}: {parameter['name']}"
    for name, shape in schema["components"]["schemas"].items():
        yield f"field {name}"
        yield from (f"field {name}.{field}" for field in shape.get("properties", ()))
        if name.endswith("Request"):
            yield from (f"{NEEDS}field {name}: {field}" for field in shape.get("required", ()))


def series():
    from assessments.methodologies import builtin_versions

    for version in builtin_versions():
        yield from (f"series {version.code} {code}" for code in version.series)


def broken(before, now):
    """What has gone, and what is newly demanded of a caller of something that was already there."""
    gone = {line for line in before - now if not line.startswith(NEEDS)}
    demands = (line for line in now - before if line.startswith(NEEDS))
    return sorted(gone | {line for line in demands if line[len(NEEDS) :].rpartition(": ")[0] in before})


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    before, now = promised(), offered()
    PROMISES.write_text("\n".join(sorted(before | now - set(broken(before, now)))) + "\n", "utf-8")
