"""A hostile file is refused before it can take much time or memory."""

import pytest

from tests.assessments.methodologies.files import formula, refusal, small


def words(count, stem="m"):
    return "[" + ", ".join(f'"{stem}{number}"' for number in range(count)) + "]"


def chain(count, link):
    return "".join(link(f"x{number}", f"x{number + 1}") for number in range(count))


THOUSAND = f'[series."{{x}}-b"]\neach.x = {words(1000)}\n'

HOSTILE = {
    "a long dotted key": ("x" + ".x" * 200_000 + " = 1", "nested too deeply"),
    "a long quoted key": ("x" + '."x"' * 200_000 + " = 1", "nested too deeply"),
    "deep lists": ("ports = " + "[" * 5000 + "]" * 5000, "nested too deeply"),
    "deep tables": ("specs = " + "{ x = " * 30 + "1" + " }" * 30, "nested too deeply"),
    "a long number": ("size = " + "9" * 5000, "15 digits"),
    "a vast exponent": ("size = 1e" + "9" * 30, "15 digits"),
    "long text": (f'description = "{"x" * 20_001}"', "20,000 characters"),
    "a long name": (f'name = "{"x" * 201}"', "200 characters"),
    "a long key": (f"{'x' * 201} = 1", "200 printable characters"),
    "a long list": (f"ports = {words(2001)}", "2,000 entries"),
    "a billion series": (
        '[series."{x}{y}{z}"]\n' + "".join(f"each.{name} = {words(1000)}\n" for name in "xyz"),
        "2,000 series",
    ),
    "text multiplied by a list": (THOUSAND + f'description = "{"x" * 20_000}"', "5,000,000 characters"),
    "definitions multiplied by a list": (
        THOUSAND + "[definitions]\n" + "".join(f'd{n} = "{"a + " * 400}a"\n' for n in range(4)),
        "limited to 5,000,000",
    ),
    "a chain of templates": (
        chain(1500, lambda one, two: f'[templates.{one}]\nlike = "{two}"\n') + "[templates.x1500]",
        "limited to 20",
    ),
    "a chain of definitions": (
        "[definitions]\n" + chain(1500, lambda one, two: f'{one} = "{two} + 1"\n') + 'x1500 = "a"',
        "depth limit of 50",
    ),
    "a chain of periods_of": (
        chain(30, lambda one, two: formula(one, "a", f'periods_of = "{two}"')) + "[series.x30]",
        "limited to 20",
    ),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_the_refusal_names_the_limit(name):
    rest, limit = HOSTILE[name]
    assert limit in refusal(small(rest))


def test_a_file_full_of_faults_gets_a_short_report():
    message = refusal(small(chain(100, lambda one, _: f'[series.{one}]\nmethod = "{"x" * 5000}"\n')))
    assert len(message.splitlines()) == 30
    assert max(map(len, message.splitlines())) <= 1000
