"""From a file to plain TOML data, within limits that keep every later step quick."""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from assessments.core.numbers import WHOLE_DIGITS
from assessments.methodologies.tables import MethodologyError, fault, unseen_cause

MAX_BYTES = 2_000_000
MAX_TEXT = 20_000
MAX_KEY = 200
MAX_ITEMS = 2000
_MAX_NESTING = 12

_TOO_LARGE = f"a methodology file is limited to {MAX_BYTES // 10**6} MB. Split it."
_TOO_DEEP = "its tables or lists are nested too deeply. Flatten them."
# tomllib takes memory by the square of a dotted key's length, so a long one is caught before it is parsed.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\\\n])*+"|'[^'\n]*+')[ \t]*+){40}""")
_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f]")

# What the line at fault looks like, and its likely mend.
_SLIPS = (
    (r"[“”‘’]", 'Use straight quotes: "like this".'),
    (r"=\s*\d{1,2}:\d\d\s*(#|$)", 'Put a time in quotes, as in "16:30".'),
    (r"=\s*\d{4}-\d\d\s*(#|$)", 'Put it in quotes, as in "2026-01".'),
    (r"=\s*\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\s*(#|$)", "Write a real date, as in 2026-01-31."),
    (r"=\s*[\d.]+(,\d|\s*[%a-zA-Z])", "Write a number alone, with a point for decimals, as in 1500.25."),
    (r"=\s*(?i:true|false|yes|no)\s*(#|$)", "Write true or false, in lower case."),
    (r"=\s*\[?\s*[A-Za-z]", "Put text in quotes."),
    (r"^\s*\[[^\"']*\{", 'Put a code with a placeholder in quotes, as in [series."{product}-fob"].'),
)


def read_text(path: Path) -> str:
    if path.is_dir():
        raise MethodologyError("this is a folder. Name a .toml file in it.")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise MethodologyError(f"{error.strerror}. Check the path.") from None
    return decode_text(content)


def decode_text(content: bytes) -> str:
    if len(content) > MAX_BYTES:
        raise MethodologyError(_TOO_LARGE)
    try:
        return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise MethodologyError(f"line {line} is not UTF-8 text. Save the file as UTF-8.") from None


def parse_toml(source: str) -> dict[str, Any]:
    if len(source) > MAX_BYTES:
        raise MethodologyError(_TOO_LARGE)
    if "\0" in source:
        raise MethodologyError("this is not UTF-8 text. Save the file as UTF-8.")
    if _LONG_KEY.search(source):
        raise MethodologyError(_TOO_DEEP)
    try:
        data = tomllib.loads(source, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise MethodologyError(_syntax(str(error), source)) from None
    except RecursionError:
        raise MethodologyError(_TOO_DEEP) from None
    except (ValueError, ArithmeticError):
        raise MethodologyError(f"a number passes the limit of {WHOLE_DIGITS} digits. Shorten it.") from None
    if not data:
        raise MethodologyError(
            "the file is empty. To start from a built-in one: pricedesk methodology show CODE --format toml."
        )
    _check_limits(data, ())
    return data


def _syntax(words: str, source: str) -> str:
    found = re.search(r"at line (\d+), column (\d+)\)$", words)
    whole = source.split("\n")[int(found[1]) - 1 if found else -1]
    line = whole.strip()[:120]
    if found and (unseen := unseen_cause(whole[int(found[2]) - 1 :][:1])):
        mend = unseen
    elif re.match("Cannot (overwrite|declare|redefine|mutate)|Duplicate", words):
        mend = "Give each key and each table once."
    else:
        slips = (mend for pattern, mend in _SLIPS if re.search(pattern, line))
        mend = next(slips, "Check its quotes, brackets and commas, and write each line as key = value.")
    return f"not valid TOML: {words}{': ' * bool(line)}{line}. {mend}"


def _check_limits(item: object, keys: tuple[str, ...]) -> None:
    problem = ""
    if isinstance(item, str):
        if len(item) > MAX_TEXT:
            problem = f"text is limited to {MAX_TEXT:,} characters. Shorten it."
        elif _CONTROL.search(item):
            problem = "it holds a control character. Remove it; write a backslash as \\\\."
    elif isinstance(item, int) and abs(item) >= 10**WHOLE_DIGITS:
        problem = f"a number is limited to {WHOLE_DIGITS} digits. Shorten it."
    elif isinstance(item, dict | list):
        if len(keys) > _MAX_NESTING:
            problem = _TOO_DEEP
        elif len(item) > MAX_ITEMS:
            problem = f"a list or table is limited to {MAX_ITEMS:,} entries. Shorten it."
        else:
            for key, inner in item.items() if isinstance(item, dict) else (("", each) for each in item):
                if isinstance(item, dict) and not (key.strip() and len(key) <= MAX_KEY and key.isprintable()):
                    path = ".".join(filter(None, (*keys, repr(key[:40]))))
                    raise fault(
                        path,
                        f"give a key of 1 to {MAX_KEY} printable characters. {unseen_cause(key)}".strip(),
                    )
                _check_limits(inner, (*keys, key))
    if problem:
        raise fault(".".join(filter(None, keys)), problem)
