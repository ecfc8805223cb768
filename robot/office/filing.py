"""Decides what becomes of one checked log, and stores it. Runs inside the caller's transaction."""

import json
import re
import secrets
from dataclasses import dataclass, field

from robot.judging.advice import Checked
from robot.judging.entrant import Hints
from robot.office.desk import Desk, key
from robot.office.standing import Standing, work_out
from robot.problems import Problem, note, warning
from robot.rules.contest import Edition
from robot.store import decisions, logs, runs
from robot.store.logs import Version

# No 0, O, 1 or I, as people retype tokens. Sixteen of these carry 80 bits.
_TOKEN_SIGNS = "23456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_FAR_FEWER = 0.75


@dataclass
class Proof:
    """What the sender shows, to replace a log."""

    # "" unless it is the address that a mail came from, with nothing against it.
    address: str = ""
    text: str = ""
    references: list[str] = field(default_factory=list)
    dated: float | None = None


@dataclass
class Receipt:
    version: Version
    checked: Checked
    deadline: float | None = None
    # The logs in force that this one replaced, or tried to.
    rivals: list[Standing] = field(default_factory=list)
    # The call's other logs, which stay in force beside this one.
    beside: list[Standing] = field(default_factory=list)
    # Why it is held or is a check log: no-proof, late-replacement, free-form, late, declared; else "".
    why: str = ""
    # What must not be overlooked, shown first.
    alerts: list[Problem] = field(default_factory=list)


def new_token() -> str:
    return "-".join("".join(secrets.choice(_TOKEN_SIGNS) for _ in range(4)) for _ in range(4))


def _letters(text: str) -> str:
    return re.sub("[^A-Z0-9]", "", text.upper())


def _proves(proof: Proof, new: Version, old: Version, versions: list[Version], edition: Edition) -> bool:
    if old.inbox_id == new.inbox_id or (old.token and _letters(old.token) in _letters(proof.text)):
        return True
    if any(old.token == version.token != "" and version.reply_id in proof.references for version in versions):
        return True
    # The sender of a log taken in without a reply never saw a token.
    by_sender = edition.rules.logs.replacement == "token-or-sender" or old.quiet
    return by_sender and proof.address == old.email != ""


def decide(desk: Desk, version: Version, checked: Checked, proof: Proof) -> Receipt:
    """Sets the version's status, ground and token."""
    edition = checked.entrant.edition
    receipt = Receipt(version, checked, desk.deadline(edition) if edition else None)
    if not edition or receipt.deadline is None or not checked.accepted:
        version.status, version.ground = "refused", "refused"
        return receipt
    versions = logs.of_edition(desk.db, *key(edition), version.call)
    made = decisions.standing(desk.db, *key(edition))
    before = work_out(versions, made, receipt.deadline)
    after = work_out([*versions, version], made, receipt.deadline)
    now = next((log for log in after if log.version is version), None)
    late = version.received >= receipt.deadline
    kept = {log.version.id for log in after}
    receipt.rivals = [log for log in before if log.version.id not in kept]
    if not receipt.rivals and (late or version.checklog):
        receipt.rivals = before
    proven = [log.version for log in receipt.rivals if _proves(proof, version, log.version, versions, edition)]
    if len(proven) < len(receipt.rivals):
        version.ground = "no-proof"
    if not now and not version.checklog:  # a token would not help, so none is asked for
        version.status, receipt.why = "held", "late-replacement"
    elif version.ground:
        version.status, receipt.why = "held", "no-proof"
    elif version.checklog or late:
        version.status, receipt.why = "checklog", "declared" if version.checklog else "late"
    if version.status != "held":
        receipt.beside = [log for log in before if log.version.id in kept]
    if not version.ground:
        # If the committee undoes its acceptance of a log, what was sent on the strength of it goes too.
        version.decision_id = next((old.decision_id for old in proven if old.id not in kept), None)
        version.token = next((old.token for old in proven if old.token), "") or new_token()
    receipt.alerts = _alerts(desk, receipt, edition, proof, late)
    return receipt


def _alerts(desk: Desk, receipt: Receipt, edition: Edition, proof: Proof, late: bool) -> list[Problem]:
    version = receipt.version
    alerts = []
    most = max((log.version.qsos for log in receipt.rivals), default=0)
    if version.status != "held" and receipt.why != "declared" and version.qsos < _FAR_FEWER * most:
        alerts.append(warning("far-fewer", count=version.qsos, before=most))
    if receipt.why in ("declared", "late") and any(not log.checklog for log in receipt.beside):
        alerts.append(note("entry-stands"))
    replaced = [log.claim.cover for log in receipt.rivals if version.status == "accepted"]
    if dropped := {band.rpartition("/")[2] for cover in replaced for band in cover - set(json.loads(version.cover))}:
        alerts.append(warning("bands-dropped", bands=", ".join(sorted(dropped))))
    if late and proof.dated is not None and proof.dated < (receipt.deadline or 0):
        alerts.append(note("dated-in-time"))
    if desk.clock() < edition.start * 60:
        alerts.append(warning("not-yet-held", date=version.date))
    if version.status == "accepted" and not logs.has_entered(desk.db, version.contest, version.base_call):
        alerts += [note("reminder", text=c.reminder) for c in receipt.checked.entrant.categories if c.reminder]
    return alerts


def store(desk: Desk, receipt: Receipt, hints: Hints, data: bytes) -> None:
    version, entrant = receipt.version, receipt.checked.entrant
    worked = set() if entrant.listener else {qso.call for qso in entrant.log.qsos}
    logs.add(desk.db, version, hints, [*receipt.alerts, *receipt.checked.problems], worked, data)
    if version.status in ("accepted", "checklog"):
        runs.note_change(desk.db, version.contest, version.date)
