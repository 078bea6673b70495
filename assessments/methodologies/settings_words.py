"""What a methodology sets outside its series, as labelled lines."""

from datetime import date

from assessments.core.methodology import Calendar, Methodology, Parameter, Quality
from assessments.core.words import WEEKDAYS, long_date
from assessments.methodologies import wording


def region_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    return wording.lines(methodology.regions.items())


def calendar_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    names = {code: calendar.name for code, calendar in methodology.calendars.items()}
    return wording.lines(
        (wording.named(code, names), _calendar(each)) for code, each in methodology.calendars.items()
    )


def _calendar(calendar: Calendar) -> str:
    closed = [f"{wording.capital(WEEKDAYS[day])}s" for day in calendar.weekend]
    closed += [f"holidays ({calendar.holidays})"] * bool(calendar.holidays)
    closed += map(long_date, sorted(set(calendar.closed)))
    return f"Closed on {wording.listed(closed)}." if closed else "Open every day."


def quality_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    return wording.lines((code, _quality(quality)) for code, quality in methodology.qualities.items())


def _quality(quality: Quality) -> str:
    return wording.sentences(
        f"{quality.name}, in {quality.unit}." if quality.unit else f"{quality.name}.",
        quality.aliases and f"Also written {wording.listed(quality.aliases, 'or')}.",
    )


def parameter_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    return wording.lines((code, _parameter(parameter)) for code, parameter in methodology.parameters.items())


def _parameter(parameter: Parameter) -> str:
    steps = ", then ".join(
        wording.figure(number) if start == date.min else f"{wording.figure(number)} from {long_date(start)}"
        for start, number in parameter.steps
    )
    return f"{parameter.description.rstrip('.')}: {steps}" if parameter.description else steps


def definition_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    return wording.lines((name, formula.text) for name, formula in methodology.definitions.items())


def report_lines(methodology: Methodology) -> tuple[wording.Line, ...]:
    report, due = methodology.report, methodology.report.deadline
    return wording.lines(
        (
            ("Title", report.title),
            ("Due out by", f"{wording.clock_time(due.time)} ({due.zone})" if due else None),
            ("Published after", wording.listed(methodology.reads)),
            ("Headlines", ", ".join(report.headlines)),
            ("Charts", "\n".join(f"{title}: {', '.join(codes)}" for title, codes in report.charts)),
            ("Sections", "; ".join(methodology.sections.values())),
        )
    )
