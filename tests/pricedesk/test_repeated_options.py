"""An option that takes one value may be given once, on every command."""

import argparse

import pytest

from pricedesk.cli import load_command, main
from pricedesk.commands import COMMANDS

SAMPLES = ("1", "2019-07-01", "a=b", "ada@example.com", "https://example.com")


def single_options(parser, path=()):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from single_options(inner, (*path, name))
        elif action.option_strings and action.nargs != 0 and not isinstance(action, argparse._AppendAction):
            yield path, action


def sample(action):
    for value in map(str, action.choices or SAMPLES):
        try:
            (action.type or str)(value)
        except (ValueError, argparse.ArgumentTypeError):
            continue
        return value
    raise AssertionError(f"No sample fits {action.option_strings}.")


def test_no_command_keeps_only_the_last(capsys):
    tried = set()
    for name in COMMANDS:
        parser = load_command(name)[0]
        for path, action in single_options(parser):
            flags, value = action.option_strings, sample(action)
            with pytest.raises(SystemExit):
                parser.parse_args([*path, flags[0], value, f"{flags[-1]}={value}"])
            assert f"{flags[-1]}: given twice" in capsys.readouterr().err, (name, path)
            tried.add(" ".join((name, *path, flags[0])))
    assert {"evidence --date", "calc --sheet", "user add --as"} <= tried


def test_it_is_an_error_of_usage_wherever_the_options_stand(capsys):
    with pytest.raises(SystemExit) as caught:
        main(["calc", "--date", "2019-07-01", "a.csv", "--methodology", "intl-lpg", "--date", "2019-07-02"])
    assert caught.value.code == 2
    assert "--date: given twice" in capsys.readouterr().err


def test_an_option_that_may_be_repeated_still_can_be_and_a_parser_can_be_used_again():
    parser = load_command("calc")[0]
    arguments = ["a.csv", "--date", "2019-07-01", "--methodology", "m", "--set", "a=1", "--set", "b=2"]
    for _ in range(2):
        assert parser.parse_intermixed_args(arguments).set == [("a", "1"), ("b", "2")]
