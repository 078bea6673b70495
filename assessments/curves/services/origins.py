"""Where a curve's points come from, in words that name no source."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence

from assessments.core.results import Price
from assessments.runs.services.days import Day

# The letter printed beside a point, by its origin.
MARKS = {
    "assessed": "a",
    "quoted": "q",
    "solved": "s",
    "proxy": "p",
    "repeated": "r",
    "months": "m",
    "anchor": "n",
    "spot-change": "c",
    "joined": "j",
    "given": "g",
    "judgment": "†",
}


def mix(points: Iterable[Price]) -> list[tuple[str, int]]:
    """How many points have each origin."""
    counts = Counter(point.origin for point in points)
    return [(origin, counts[origin]) for origin in MARKS if counts[origin]]


def model_words(day: Day, code: str, points: Sequence[Price], named: Container[str]) -> str:
    """Describe the curve's inputs. Another curve is named only if it is in `named`."""
    shown = [each for each in day.assessment.correlations if each.series == code]
    if not day.series(code).by_proxy:
        return "".join(f"r² with its anchor {each.r2:.4f}" for each in shown if each.r2 is not None)
    # A proxy step's inputs begin with the proxy's own price for the month.
    steps = (step for point in points for step in point.explanation if step.rule == "proxy")
    followed = {next(iter(step.inputs)).partition(" ")[0] for step in steps}
    return "; ".join(
        f"{day.series(each.against).name if each.against in named else 'Another curve'} (r {each.r})"
        for each in shown
        if each.against in followed
    )
