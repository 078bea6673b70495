"""Reading a JSON body without passing its numbers through binary floats."""

import json
from typing import IO, Any, NoReturn

from rest_framework.exceptions import ParseError
from rest_framework.parsers import BaseParser

from assessments.common.api.errors import TooLarge
from assessments.intake.cells import Figure
from assessments.intake.problems import quoted

MAX_BODY = 10 * 2**20
TOO_LARGE = "The body is over the limit of 10 MB. Split it."
# Far beyond any request of ours, and far short of what would exhaust the stack as an error is described.
_MAX_DEPTH = 20


class ExactJSONParser(BaseParser):
    """A number with a point or an exponent arrives as its own digits."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        content = stream.read(MAX_BODY + 1)
        if len(content) > MAX_BODY:
            raise TooLarge(TOO_LARGE)
        return parse_text(content)


def parse_text(content: str | bytes) -> Any:
    try:
        body = json.loads(content, parse_float=Figure, parse_constant=_refuse, object_pairs_hook=_object)
        _check_depth(body)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ParseError(f"The JSON is not valid at {where}: {error.msg}.") from None
    except UnicodeError:
        raise ParseError("The body is not UTF-8.") from None
    except ValueError:
        raise ParseError("A number is over the limit of 15 digits before the point.") from None
    except RecursionError:
        raise ParseError(f"The JSON is over the limit of {_MAX_DEPTH} levels.") from None
    return body


def _refuse(word: str) -> NoReturn:
    raise ParseError(f"{word} is not a finite number.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise ParseError(f"The key {quoted(name)} is given twice in one object.")
        found[name] = value
    return found


def _check_depth(body: Any) -> None:
    level = [body] if isinstance(body, dict | list) else []
    for _ in range(_MAX_DEPTH):
        inner = (item for each in level for item in (each.values() if isinstance(each, dict) else each))
        level = [item for item in inner if isinstance(item, dict | list)]
    if level:
        raise RecursionError
