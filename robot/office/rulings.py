"""The committee's last word. Each decision has a reason, stays in the history, and edits no log."""

from msgspec import structs

from robot.cabrillo.sheet import read_sheet, split_logs
from robot.callsigns.shape import call_in
from robot.judging.advice import Checked
from robot.judging.entrant import CATEGORY_ERRORS, MISPLACED, TIME_HINTS, Hints, read_entrant
from robot.mail.compose import Draft
from robot.office import filing
from robot.office.desk import Desk, key
from robot.office.replies import may_write_to, send_receipt, tell_earlier_senders
from robot.office.standing import Standing, new_version, read_stored, standing, withdrawn, work_out
from robot.problems import Refusal, SetupError
from robot.render.tables import edition_title
from robot.render.words import Words
from robot.rules.categories import choose
from robot.rules.contest import Contest, Edition
from robot.store import decisions, inbox, logs, outbox, runs
from robot.store.database import writing
from robot.store.decisions import Decision
from robot.store.logs import Version

# These move no result, so they call for no new scoring run.
_NO_EFFECT = ("hold", "token", "rescore", "dismiss")
_FINAL = {
    "publish": "publish a new revision instead",
    "erase": "the data is gone",
    "token": "the mail has gone",
    "rescore": "rescore again instead",
}
# The options with which the committee overrules a refusal.
OVERRULED_BY = {
    "no-call": "--call CALL",
    **dict.fromkeys(CATEGORY_ERRORS, "--category NAME"),
    **dict.fromkeys((*MISPLACED, "no-edition"), "--contest NAME --date YYYY-MM-DD"),
}


def record(
    desk: Desk,
    where: tuple[str, str],
    kind: str,
    reason: str,
    call: str = "",
    log_id: int | None = None,
    value: str = "",
) -> Decision:
    """Runs inside the caller's transaction."""
    reason = " ".join(reason.split())
    if not reason.strip(". "):
        raise SetupError("--reason: say in a few words why; entrants see it in their check reports")
    if kind not in _NO_EFFECT and where[1]:
        runs.note_change(desk.db, *where)
    made = Decision(
        contest=where[0],
        date=where[1],
        kind=kind,
        call=call,
        log_id=log_id,
        value=value,
        reason=reason,
        made=desk.clock(),
    )
    return decisions.add(desk.db, made)


def log_of(desk: Desk, edition: Edition, target: str) -> Standing:
    """`target` is a call, or the number of a log where the call has several."""
    call = target.upper()
    found = [log for log in standing(desk, edition) if call in (log.version.call, str(log.version.id))]
    if not found:
        raise Refusal(f"{call} has no log in force in {' '.join(key(edition))}; `logs --all` lists every log")
    if len(found) > 1:
        numbers = " or ".join(f"{log.version.id} ({log.category})" for log in found)
        raise Refusal(f"{call} has several logs; in place of the call, give the number {numbers}")
    return found[0]


def _no_such_category(name: str, edition: Edition) -> Refusal:
    names = ", ".join(category.name for category in edition.rules.categories)
    return Refusal(f'"{name}" is not a category here; choose from: {names}')


def rule(desk: Desk, edition: Edition, kind: str, target: str, value: str, reason: str) -> Decision:
    """For category, checklog, disqualify, shift, credit and strike."""
    with writing(desk.db):
        version = log_of(desk, edition, target).version
        if kind == "category":
            entries = choose(read_sheet(b""), edition.rules, value).entries
            if not entries or any(len(fitting) > 1 for fitting in entries):
                raise _no_such_category(value, edition)
            value = "+".join(fitting[0].name for fitting in entries)
        elif kind in ("credit", "strike"):
            qso = next((qso for qso in read_stored(desk, edition, version).log.qsos if qso.line == int(value)), None)
            if not qso or (kind == "credit" and not (qso.call and qso.band)):
                raise Refusal(f"line {value} of {version.call} holds no readable contact; see the check report")
        return record(desk, key(edition), kind, reason, version.call, version.id, value)


def withdraw(desk: Desk, edition: Edition | None, target: str, reason: str) -> Decision:
    """A call loses all its versions. A log's number loses that version, and the one before it returns."""
    with writing(desk.db):
        if target.isdigit():
            gone = [_version(desk, int(target))]
        elif edition:
            gone = [version for version in logs.of_edition(desk.db, *key(edition)) if version.call == target.upper()]
        else:
            raise SetupError("with a call, give --contest and --date too")
        if not gone:
            raise Refusal(f"{target.upper()} has no log in this edition")
        last = gone[-1]
        where = last.contest, last.date
        if all(version.id in withdrawn(decisions.standing(desk.db, *where)) for version in gone):
            raise Refusal("that log is withdrawn already")
        counted = any(version.ground in ("", "committee") for version in gone)
        kind = "withdraw" if counted else "dismiss"
        return record(desk, where, kind, reason, last.call, last.id, " ".join(str(version.id) for version in gone))


def extend(desk: Desk, edition: Edition, until: float, reason: str) -> Decision:
    with writing(desk.db):
        if until <= desk.deadline(edition):
            raise Refusal("that is not later than the present deadline; to shorten an extension, undo it")
        return record(desk, key(edition), "extend", reason, value=str(int(until)))


def hold(desk: Desk, edition: Edition, reason: str) -> Decision:
    with writing(desk.db):
        if runs.published(desk.db, *key(edition)):
            raise Refusal("the results are published already; a new revision always waits for the publish command")
        return record(desk, key(edition), "hold", reason)


def undo(desk: Desk, number: int, reason: str) -> Decision:
    with writing(desk.db):
        decision = decisions.get(desk.db, number)
        if not decision or decision.undone is not None:
            raise Refusal(f"there is no decision {number} in force; `history` lists them")
        if decision.kind in _FINAL:
            raise Refusal(f"decision {number} cannot be undone: {_FINAL[decision.kind]}")
        decisions.undo(desk.db, number, reason, desk.clock())
        if decision.kind not in _NO_EFFECT and decision.date:
            runs.note_change(desk.db, decision.contest, decision.date)
        return decision


def _version(desk: Desk, log_id: int) -> Version:
    version = logs.get(desk.db, log_id)
    if not version:
        raise Refusal(f"there is no log {log_id}; `logs --all` and the digest give the numbers")
    return version


def _admissible(data: bytes, contest: Contest, edition: Edition | None, hints: Hints, call: str) -> Checked:
    sheet = read_sheet(data)
    if call:
        sheet.headers["CALLSIGN"] = [call]
    entrant = read_entrant(sheet, contest, hints, edition)
    forgiven = ("call-suffix", *(MISPLACED if edition else ()))
    errors = [p for p in entrant.problems if p.severity == "error" and p.code not in forgiven]
    if hints.category and entrant.edition and any(p.code in CATEGORY_ERRORS for p in errors):
        raise _no_such_category(hints.category, entrant.edition)
    if errors or not entrant.edition:
        raise Refusal(
            " ".join(
                Words().located(p) + (f" (Or give {OVERRULED_BY[p.code]}.)" if p.code in OVERRULED_BY else "")
                for p in errors
            )
        )
    # Acceptance does not mend the times, so both the entrant and the committee must still hear of them.
    left = [structs.replace(p, severity="warning") for p in entrant.problems if p.code in (*MISPLACED, *TIME_HINTS)]
    return Checked(entrant, left, {})


def _admit(
    desk: Desk, kind: str, checked: Checked, version: Version, hints: Hints, data: bytes, reason: str
) -> tuple[Decision, filing.Receipt]:
    edition = checked.entrant.edition
    assert edition
    before = standing(desk, edition)
    decision = record(desk, key(edition), kind, reason, version.call, value=version.category)
    version.decision_id, version.token = decision.id, filing.new_token()
    receipt = filing.Receipt(version, checked, desk.deadline(edition))
    versions, made = logs.of_edition(desk.db, *key(edition), version.call), decisions.standing(desk.db, *key(edition))
    after = {log.version.id: log for log in work_out([*versions, version], made, desk.deadline(edition))}
    receipt.rivals = [log for log in before if log.version.call == version.call and log.version.id not in after]
    if version.id not in after and not version.checklog:
        version.status = "held"
    elif version.checklog or after[version.id].claim.checklog:
        version.status, receipt.why = "checklog", "declared" if version.checklog else "late"
    if kind == "accept":
        send_receipt(desk, receipt, [])
        tell_earlier_senders(desk, receipt, answered=True)
    filing.store(desk, receipt, hints, data)
    return decision, receipt


def accept(
    desk: Desk, log_id: int, reason: str, contest: str | None, day: str | None, call: str, category: str
) -> tuple[Decision, filing.Receipt]:
    """Puts a refused, held or late log in force, as a new version, and tells its sender."""
    with writing(desk.db):
        old, db = _version(desk, log_id), desk.db
        rules = desk.settings.contest(contest or old.contest)
        edition = desk.edition(rules.name, day) if day else None
        if day and not edition:
            raise SetupError(f"{rules.name} has no edition on {day}")
        given, data = logs.hints(db, log_id), logs.data(db, log_id)
        hints = Hints(old.call or given.call, category or given.category, given.subject, given.file_name)
        checked = _admissible(
            data,
            rules,
            edition or (None if old.ground == "refused" else desk.edition(rules.name, old.date)),
            hints,
            call.upper(),
        )
        version = new_version(
            checked.entrant, rules.name, old.inbox_id, old.received, desk.clock(), old.email, old.language
        )
        version.ground = "committee"
        return _admit(desk, "accept", checked, version, hints, data, reason)


def import_file(
    desk: Desk,
    contest: Contest,
    edition: Edition | None,
    name: str,
    data: bytes,
    received: float | None,
    call: str,
    category: str,
    reason: str,
) -> list[tuple[Decision, filing.Receipt]]:
    """With `received`, such as a postmark, the deadline applies as to any log; without, the log is on time."""
    hints = Hints(call_in(name), category, None, name)
    pieces = [(piece, _admissible(piece, contest, edition, hints, call.upper())) for piece in split_logs(data)]
    made = []
    with writing(desk.db):
        when = desk.clock() if received is None else received
        arrival = inbox.add(desk.db, "import", when, inbox.Envelope(file_name=name), data, state="done")
        for piece, checked in pieces:
            entrant = checked.entrant
            email = entrant.log.email.lower()
            version = new_version(
                entrant, contest.name, arrival, when, desk.clock(), email, desk.language_for(entrant.call)
            )
            version.ground = "committee" if received is None else ""
            made.append(_admit(desk, "import", checked, version, hints, piece, reason))
    return made


def resend_token(desk: Desk, edition: Edition, target: str, address: str, reason: str) -> Decision:
    """To another address goes a new token, and the old one stops working."""
    with writing(desk.db):
        version = log_of(desk, edition, target).version
        address = address.lower() or version.email
        if not may_write_to(desk, address):
            raise Refusal(f"there is no address to write to for {version.call}; give --to")
        token = version.token if version.token and address == version.email else filing.new_token()
        t = desk.templates.words(version.language)
        values = {"call": version.call, "about": edition_title(edition, t), "token": token}
        draft = Draft(
            t("mail.subject-token", **values), desk.templates.render("mail/token.txt", version.language, values)
        )
        mail = desk.prepare("token", address, draft, version.contest, version.call)
        outbox.add(desk.db, mail, desk.clock())
        logs.set_contact(desk.db, version.id, address, token, mail.message_id)
        return record(desk, key(edition), "token", reason, version.call, version.id)
