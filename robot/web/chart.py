"""The figures behind the chart of an entry's contacts over time."""

from typing import NamedTuple

from robot.clock import hhmm
from robot.judging.results import Report
from robot.rules.contest import Edition

_STEPS = (5, 10, 15, 30, 60, 120, 240, 720, 1440)
_MOST_BARS = 26


class Bar(NamedTuple):
    time: str
    credited: int
    lost: int


class Chart(NamedTuple):
    minutes: int
    tallest: int
    bars: list[Bar]


def rate_chart(report: Report, edition: Edition) -> Chart:
    step = next((step for step in _STEPS if edition.end - edition.start <= step * _MOST_BARS), _STEPS[-1])
    starts = range(edition.start - edition.start % min(step, 30), edition.end, step)
    counts = [[0, 0] for _ in starts]
    for line in report.lines:
        if edition.start <= line.minute < edition.end:
            counts[(line.minute - starts[0]) // step][not line.credited] += 1
    bars = [Bar(hhmm(start, ":"), credited, lost) for start, (credited, lost) in zip(starts, counts, strict=True)]
    return Chart(step, max(1, *map(sum, counts)), bars)
