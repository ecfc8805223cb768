"""Writes to entrants, within caps that end any mail loop and keep the robot from flooding anyone."""

import logging
from collections.abc import Sequence

from robot.clock import DAY
from robot.mail.compose import Draft
from robot.mail.letter import is_machine
from robot.office.desk import Desk
from robot.office.filing import Receipt
from robot.problems import Problem
from robot.render.tables import edition_title
from robot.store import journal, outbox

log = logging.getLogger(__name__)
# A club's manager may send the logs of many members, and each first log is confirmed.
_CONFIRMATIONS_PER_DAY = 200
_ANSWERS_PER_DAY = 3


def may_write_to(desk: Desk, address: str) -> bool:
    return bool(address) and not is_machine(address) and address not in desk.settings.addresses


def _send(desk: Desk, kind: str, address: str, draft: Draft, contest: str = "", call: str = "") -> str:
    """Returns the Message-ID, or "" if a cap forbids the mail."""
    now = desk.clock()
    if not may_write_to(desk, address):
        return ""
    sent = outbox.queued_since(desk.db, address, now - DAY)
    if kind == "confirmation":
        capped = sent.get(kind, 0) >= _CONFIRMATIONS_PER_DAY
    else:
        # Notices are counted apart, so that a stranger's attempts cannot use up the entrant's own replies.
        used = sent.get(kind, 0) if kind == "notice" else sent.get("reply", 0) + sent.get("answer", 0)
        capped = used >= desk.settings.robot.replies_per_day or (
            kind == "answer" and sent.get(kind, 0) >= _ANSWERS_PER_DAY
        )
    if capped:
        if not journal.count_since(desk.db, "capped", now - DAY, address):
            journal.record(desk.db, now, "capped", who=address)
        log.info("a %s is left out: the address has had its share today", kind)
        return ""
    mail = desk.prepare(kind, address, draft, contest, call)
    outbox.add(desk.db, mail, now)
    return mail.message_id


def _about(desk: Desk, receipt: Receipt, language: str) -> str:
    edition = receipt.checked.entrant.edition
    known = edition and (receipt.version.decision_id or edition.holds(receipt.checked.entrant.minutes))
    return edition_title(edition, desk.templates.words(language)) if edition and known else ""


def send_receipt(desk: Desk, receipt: Receipt, thread: Sequence[str]) -> None:
    version = receipt.version
    t, about = desk.templates.words(version.language), _about(desk, receipt, version.language)
    shows_token = version.status in ("accepted", "checklog")
    subject = t(f"mail.subject-{version.status}", call=version.call or t("mail.call-unknown"))
    subject += f" – {about}" if about else ""
    if any(alert.code == "far-fewer" for alert in receipt.alerts):
        subject = t("mail.subject-far-fewer") + subject
    values = {
        "receipt": receipt,
        "version": version,
        "edition": receipt.checked.entrant.edition,
        "about": about,
        "shows_token": shows_token,
        "organisers": desk.settings.robot.organisers,
    }
    text = desk.templates.render("mail/receipt.txt", version.language, values)
    draft = Draft(
        subject + f" [{version.token}]" * shows_token, text, status=version.status, thread=thread, is_reply=True
    )
    kind = "confirmation" if shows_token and not receipt.rivals else "reply"
    version.reply_id = _send(desk, kind, version.email, draft, version.contest, version.call)


def tell_earlier_senders(desk: Desk, receipt: Receipt, answered: bool) -> None:
    """`answered` says that the new log's sender gets a reply, which then needs no notice beside it."""
    version = receipt.version
    for address, earlier in {earlier.version.email: earlier for earlier in (*receipt.beside, *receipt.rivals)}.items():
        if address == version.email and answered:
            continue
        old = earlier.version
        outcome = "held" if version.status == "held" else "added" if earlier in receipt.beside else "replaced"
        about = _about(desk, receipt, old.language)
        subject = desk.templates.words(old.language)(f"mail.subject-notice-{outcome}", call=old.call) + f" – {about}"
        values = {"outcome": outcome, "old": old, "version": version, "about": about, "receipt": receipt}
        text = desk.templates.render(
            "mail/notice.txt", old.language, {**values, "organisers": desk.settings.robot.organisers}
        )
        _send(desk, "notice", address, Draft(subject, text), old.contest, old.call)


def send_no_log(
    desk: Desk, address: str, language: str, obstacles: list[Problem], thread: Sequence[str], contest: str
) -> None:
    text = desk.templates.render("mail/no_log.txt", language, {"obstacles": obstacles[:5]})
    subject = desk.templates.words(language)("mail.subject-no-log")
    draft = Draft(subject, text, status="refused", thread=thread, is_reply=True)
    _send(desk, "reply" if obstacles else "answer", address, draft, contest)
