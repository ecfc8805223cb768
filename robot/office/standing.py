"""Which stored logs are in force. It is worked out afresh from the versions and decisions, so undoing is exact."""

import json
from collections import defaultdict
from dataclasses import dataclass

from robot.cabrillo.sheet import read_sheet
from robot.callsigns.shape import base_call
from robot.clock import deadline_stamp
from robot.judging.entrant import Claim, Entrant, Hints, Rulings, in_force, leniently, read_entrant
from robot.office.desk import Desk, key
from robot.problems import note
from robot.rules.contest import Edition
from robot.store import decisions, logs
from robot.store.decisions import Decision
from robot.store.logs import Version

# Decisions that change how one log is scored. Some follow the call, so that resending does not shake them off.
_ABOUT_THE_CALL = ("checklog", "disqualify")
_ABOUT_THE_LOG = ("category", "shift", "credit", "strike")


@dataclass
class Standing:
    version: Version
    claim: Claim
    category: str
    checklog: bool

    @property
    def status(self) -> str:
        return "checklog" if self.checklog else "accepted"


def new_version(
    entrant: Entrant, contest: str, inbox_id: int, received: float, now: float, email: str, language: str
) -> Version:
    edition = entrant.edition
    claim = entrant.claim(edition) if edition else Claim(entrant.call, False, frozenset(), frozenset())
    return Version(
        inbox_id=inbox_id,
        contest=contest,
        date=edition.date.isoformat() if edition else "",
        call=entrant.call,
        base_call=base_call(entrant.call),
        category=entrant.category,
        checklog=entrant.checklog,
        parts=json.dumps(sorted(claim.parts)),
        cover=json.dumps(sorted(claim.cover)),
        qsos=entrant.log.count,
        status="accepted",
        ground="",
        received=received,
        stored=now,
        quiet=False,
        email=email,
        language=language,
    )


def withdrawn(made: list[Decision]) -> set[int]:
    return {
        int(log_id)
        for decision in made
        if decision.kind in ("withdraw", "dismiss")
        for log_id in decision.value.split()
    }


def work_out(versions: list[Version], made: list[Decision], deadline: float) -> list[Standing]:
    """`versions` are in the order they were stored, and `made` are the decisions that stand."""
    gone, standing_ids = withdrawn(made), {decision.id for decision in made}
    categories = {decision.log_id: decision.value for decision in made if decision.kind == "category"}
    demoted = {decision.call for decision in made if decision.kind == "checklog"}
    by_call: dict[str, list[Standing]] = defaultdict(list)
    for version in versions:
        if version.id in gone or version.ground not in ("", "committee"):
            continue
        if version.decision_id and version.decision_id not in standing_ids:
            continue
        declared = version.checklog and version.id not in categories
        late = version.received >= deadline and version.ground != "committee"
        claim = Claim(
            version.call,
            declared or late,
            frozenset(json.loads(version.parts)),
            frozenset(json.loads(version.cover)),
        )
        earlier = by_call[version.call]
        if (
            late
            and not declared
            and any(not other.claim.checklog and other.claim.parts & claim.parts for other in earlier)
        ):
            continue  # a late replacement: the log that came on time stands
        category = categories.get(version.id, version.category)
        earlier.append(Standing(version, claim, category, claim.checklog or version.call in demoted))
    return in_force([each for own in by_call.values() for each in own], lambda each: each.claim)


def standing(desk: Desk, edition: Edition) -> list[Standing]:
    versions = logs.of_edition(desk.db, *key(edition))
    return work_out(versions, decisions.standing(desk.db, *key(edition)), desk.deadline(edition))


def read_stored(desk: Desk, edition: Edition, version: Version, category: str = "") -> Entrant:
    sheet = read_sheet(logs.data(desk.db, version.id))
    sheet.headers["CALLSIGN"] = [version.call]
    sheet.header_lines.setdefault("CALLSIGN", 1)
    hints = Hints(version.call, category or version.category)
    return leniently(read_entrant(sheet, edition.contest, hints, edition))


def as_entrant(desk: Desk, edition: Edition, log: Standing, made: list[Decision]) -> Entrant:
    """The log with the committee's decisions applied, and a remark for each decision that touches it."""
    version = log.version
    entrant = read_stored(desk, edition, version, log.category)
    entrant.checklog = entrant.checklog or log.claim.checklog
    entrant.source = str(version.id)
    rulings = entrant.rulings = Rulings(remarks=list(entrant.rulings.remarks))
    if log.claim.checklog and not version.checklog:
        rulings.remarks.append(note("came-late"))
    for decision in made:
        kind, reason = decision.kind, decision.reason
        if (kind in _ABOUT_THE_CALL and decision.call == version.call) or (
            kind in _ABOUT_THE_LOG and decision.log_id == version.id
        ):
            _apply(decision, rulings)
            rulings.remarks.append(note(f"ruling-{kind}", value=decision.value, reason=reason))
        elif decision.id == version.decision_id:
            rulings.remarks.append(note(f"ruling-{kind}", reason=reason))
        elif kind == "extend" and edition.deadline <= version.received < float(decision.value):
            rulings.remarks.append(note("ruling-extend", value=deadline_stamp(float(decision.value)), reason=reason))
        elif (kind == "withdraw" and decision.call == version.call) or (
            kind in ("withdraw", "shift") and any(qso.call == decision.call for qso in entrant.log.qsos)
        ):
            rulings.remarks.append(note(f"ruling-{kind}-of", call=decision.call, value=decision.value, reason=reason))
    return entrant


def _apply(decision: Decision, rulings: Rulings) -> None:
    if decision.kind == "checklog":
        rulings.checklog = decision.reason
    elif decision.kind == "disqualify":
        rulings.disqualified = decision.reason
    elif decision.kind == "shift":
        rulings.shift = int(decision.value)
    elif decision.kind in ("credit", "strike"):
        line = int(decision.value)
        rulings.struck.pop(line, None)
        (rulings.credited if decision.kind == "credit" else rulings.struck)[line] = decision.reason
