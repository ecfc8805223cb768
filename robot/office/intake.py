"""From an arrival in the inbox to stored logs and queued replies, in one transaction.

An arrival that crashes the worker is set aside after three tries. A full or locked database is not its fault.
"""

import logging
import re
import sqlite3
from dataclasses import dataclass, replace

from robot.cabrillo.sheet import Sheet, read_sheet
from robot.callsigns.shape import call_in
from robot.judging.advice import Checked, advise
from robot.judging.entrant import Hints, read_entrant
from robot.mail.letter import Letter, read_letter
from robot.mail.unpack import Found, Unpacker
from robot.office import filing, other_mail, replies
from robot.office.desk import Desk
from robot.office.filing import Proof, Receipt
from robot.office.standing import new_version
from robot.problems import note
from robot.rules.categories import squeeze
from robot.rules.contest import Contest
from robot.store import inbox, journal
from robot.store.database import writing
from robot.store.inbox import Arrival, Envelope

log = logging.getLogger(__name__)
_TRIES = 3


@dataclass
class Examined:
    found: Found
    contest: Contest
    hints: Hints
    checked: Checked


def take_next(desk: Desk) -> bool:
    """False when the inbox is empty."""
    with desk.intake_lock:
        waiting = inbox.in_state(desk.db, "new", 1)
        if waiting:
            take(desk, waiting[0])
    return bool(waiting)


def take(desk: Desk, arrival: Arrival) -> list[Receipt]:
    """The caller holds the intake lock."""
    db = desk.db
    if arrival.attempts >= _TRIES:
        with writing(db):
            inbox.mark(db, arrival.id, "set-aside", arrival.attempts)
            journal.record(db, desk.clock(), "set-aside", arrival.id)
        log.error("mail %d is set aside after %d tries", arrival.id, _TRIES)
        return []
    # Counted first, so that a mail which kills the whole process is set aside too.
    inbox.mark(db, arrival.id, "new", arrival.attempts + 1)
    try:
        return (_take_upload if arrival.source == "upload" else _take_mail)(desk, arrival, arrival.details())
    except sqlite3.OperationalError:
        inbox.mark(db, arrival.id, "new", arrival.attempts)
        raise
    except Exception:
        log.exception("mail %d could not be taken in", arrival.id)
        return []


def _sample(sheet: Sheet) -> Sheet:
    return replace(
        sheet,
        contacts=sheet.contacts[:: len(sheet.contacts) // 40 + 1],
        records=sheet.records[:: len(sheet.records) // 40 + 1],
    )


def _contest_for(sheet: Sheet, contests: list[Contest], hints: Hints) -> Contest:
    """The contacts' dates decide. The CONTEST tag and the subject only break ties."""
    said = squeeze(f"{sheet.header('CONTEST')} {hints.subject or ''}")

    def fit(contest: Contest) -> tuple[int, int, bool, int]:
        entrant = read_entrant(_sample(sheet), contest, hints)
        edition, qsos = entrant.edition, entrant.log.qsos
        names = (contest.name, *contest.rules.cabrillo_names, *contest.rules.title.values())
        named = max((len(name) for name in map(squeeze, names) if name in said), default=0)
        if not edition:
            return 0, named, False, -(10**9)
        valid = sum(not edition.slot(qso.band, qso.mode, qso.minute).fault for qso in qsos)
        distance = min((abs(minute - edition.start) for minute in entrant.minutes), default=0)
        return valid, named, bool(entrant.categories), -distance

    return max(contests, key=fit) if len(contests) > 1 else contests[0]


def examine(desk: Desk, found: Found, contests: list[Contest], hints: Hints) -> Examined:
    contest = _contest_for(found.sheet, contests, hints)
    entrant = read_entrant(found.sheet, contest, hints)
    entrant.problems += found.remarks
    return Examined(found, contest, hints, advise(entrant, hints, desk.countries))


def _file(
    desk: Desk,
    arrival: Arrival,
    each: Examined,
    email: str,
    proof: Proof,
    thread: list[str] | None,
    quiet: bool = False,
) -> Receipt:
    """`thread` is None where no reply may be sent."""
    entrant = each.checked.entrant
    language = desk.language_for(entrant.call, email)
    version = new_version(entrant, each.contest.name, arrival.id, arrival.received, desk.clock(), email, language)
    version.quiet = quiet
    receipt = filing.decide(desk, version, each.checked, proof)
    if not entrant.log.count and _is_free_form(
        each.contest, f"{each.hints.subject} {entrant.category} {'SWL' * entrant.listener}"
    ):
        version.status, version.ground, receipt.why = "held", "free-form", "free-form"
        receipt.checked = replace(each.checked, problems=[note("free-form")])
    if thread is not None:
        replies.send_receipt(desk, receipt, thread)
    if not quiet:
        replies.tell_earlier_senders(desk, receipt, answered=thread is not None)
    filing.store(desk, receipt, each.hints, each.found.data)
    log.info(
        "log %d of %s for %s %s: %s", version.id, version.call or "?", version.contest, version.date, version.status
    )
    return receipt


def _is_free_form(contest: Contest, words: str) -> bool:
    return contest.rules.listeners.any_format and bool(re.search(r"(?<![a-z])(SWL|nas[łl]uch|listener)", words, re.I))


def examine_upload(desk: Desk, envelope: Envelope, data: bytes) -> tuple[list[Examined], Unpacker]:
    contents = Unpacker()
    contents.open_file(envelope.file_name, data)
    contests = [desk.settings.contest(envelope.contest)]
    examined = []
    for found in contents.logs:
        hints = Hints(call_in(found.name or ""), envelope.category, None, found.name, envelope.sender or "")
        examined.append(examine(desk, found, contests, hints))
    return examined, contents


def _take_upload(desk: Desk, arrival: Arrival, envelope: Envelope) -> list[Receipt]:
    examined, _ = examine_upload(desk, envelope, inbox.raw(desk.db, arrival.id))
    email = envelope.sender or ""
    # Anyone can type any address into the form, so only the token is proof.
    proof = Proof(text=envelope.token)
    with writing(desk.db):
        inbox.finish(desk.db, arrival.id, email, None)
        return [_file(desk, arrival, each, email, proof, []) for each in examined]


def _take_mail(desk: Desk, arrival: Arrival, envelope: Envelope) -> list[Receipt]:
    settings = desk.settings
    raw = inbox.raw(desk.db, arrival.id)
    letter = read_letter(raw, envelope, settings)
    everywhere = list(settings.contests.values())
    contests = [c for c in everywhere if settings.address_of(c.name) in letter.recipients]
    if not contests or settings.robot.address in letter.recipients:
        contests += [contest for contest in everywhere if contest not in contests]
    examined = []
    for found in (
        []
        if letter.is_bounce and other_mail.bounced(desk, raw)
        else letter.contents.logs or _free_form(letter, contests)
    ):
        hints = Hints(
            call_in(found.name or "") or call_in(letter.subject), "", letter.subject, found.name, letter.sender
        )
        fitting = contests if found.sheet.is_log else [c for c in contests if c.rules.listeners.any_format]
        examined.append(
            examine(desk, found, fitting, hints if found.sheet.is_log else Hints(subject=f"SWL {letter.subject}"))
        )
    proof = Proof(
        "" if letter.suspect else letter.sender,
        " ".join([letter.subject, *letter.contents.texts]),
        letter.references,
        letter.dated,
    )
    thread = None if letter.silence else [*letter.references, letter.message_id] if letter.message_id else []
    with writing(desk.db):
        if not inbox.finish(desk.db, arrival.id, letter.sender, letter.fingerprint):
            return []
        if not examined:
            other_mail.deal_with(desk, arrival, letter, raw, thread, contests[0])
        return [_file(desk, arrival, each, letter.sender, proof, thread, envelope.quiet) for each in examined]


def _free_form(letter: Letter, contests: list[Contest]) -> list[Found]:
    """A listener's log in a format of their own, where a contest allows that."""
    contents = letter.contents
    typed = [
        (None, text.encode())
        for text in contents.texts
        if len(re.findall(r"\b\d\d:?\d\d\b.{0,80}\b[A-Z]{1,2}\d[A-Z]", text)) > 2
    ]
    files = [*sorted(contents.other_files, key=lambda file: -len(file[1])), *typed]
    words = " ".join([letter.subject, *(name or "" for name, _ in files), *(text[:2000] for text in contents.texts)])
    if files and any(_is_free_form(contest, words) for contest in contests):
        return [Found(files[0][0], files[0][1], read_sheet(files[0][1]))]
    return []
