"""The values that a scoring run gives. They are stored as JSON, so a new field needs a default."""

from datetime import date

from msgspec import Struct

from robot.problems import Problem


class Entry(Struct):
    call: str
    category: str
    status: str
    place: int | None
    qsos: int
    credited: int
    points: int
    penalty: int
    multipliers: int
    score: int
    table: str = ""
    club: str = ""
    team: str = ""
    operators: list[str] = []
    groups: list[str] = []
    remarks: list[Problem] = []


class Team(Struct):
    code: str
    name: str
    place: int
    score: int
    members: list[str]


class Finding(Struct):
    """Something for the committee to look at."""

    call: str
    problem: Problem


class Results(Struct):
    contest: str
    date: date
    entries: list[Entry]
    teams: list[Team] = []
    findings: list[Finding] = []


class OtherLine(Struct, array_like=True):
    call: str
    text: str
    # From a check log: never shown on the site.
    private: bool


class ReportLine(Struct, array_like=True, gc=False):
    line: int
    call: str
    verdict: str
    points: int
    penalty: int
    minute: int
    credited: bool
    # The rest is filled in for lines that need explaining.
    text: str = ""
    reason: Problem | None = None
    other: OtherLine | None = None


class Miscopy(Struct, array_like=True):
    """Another station's error in copying this one."""

    verdict: str
    text: str
    other: OtherLine


class Report(Struct):
    lines: list[ReportLine]
    miscopies: list[Miscopy]
