"""Mail with no log in it: a bounce is noted, and a question is answered once and passed to the organisers."""

import logging
import re

from robot.callsigns.shape import call_in
from robot.clock import DAY
from robot.mail.compose import Draft
from robot.mail.letter import MESSAGE_ID, Letter
from robot.office import replies
from robot.office.desk import Desk
from robot.rules.contest import Contest
from robot.store import journal, outbox
from robot.store.inbox import Arrival

log = logging.getLogger(__name__)
_FORWARDS_PER_DAY, _FORWARDS_PER_SENDER = 50, 5
_LARGEST_FORWARD = 5_000_000


def bounced(desk: Desk, raw: bytes) -> outbox.Outgoing | None:
    return outbox.find(desk.db, MESSAGE_ID.findall(raw[:500_000].decode("ascii", "replace"))[:100])


def deal_with(
    desk: Desk, arrival: Arrival, letter: Letter, raw: bytes, thread: list[str] | None, contest: Contest
) -> None:
    db, now, contents = desk.db, desk.clock(), letter.contents
    if arrival.details().quiet:
        return
    if letter.is_bounce:
        ours, text = bounced(desk, raw), raw[:500_000].decode("ascii", "replace")
        cause = re.search(r"^Diagnostic-Code:(.{1,300})", text, re.I | re.M)
        named = re.search(r"^(?:Final-Recipient:.{0,20};|X-Failed-Recipients:) *(\S{1,200})", text, re.I | re.M)
        who = ours.recipient if ours else named[1] if named else ""
        journal.record(db, now, "bounce", arrival.id, who, cause[1] if cause else letter.subject)
        return
    if thread is None or (arrival.details().spam_folder and not call_in(letter.subject)):
        log.info("mail %d holds no log and gets no answer (%s)", arrival.id, letter.silence or "spam folder")
        if letter.silence != "own-mail" and (contents.unread or (contents.obstacles and call_in(letter.subject))):
            journal.record(db, now, "unanswered", arrival.id, letter.sender, letter.subject)
        return
    forwards = (
        journal.count_since(db, "question", now - DAY),
        journal.count_since(db, "question", now - DAY, letter.sender),
    )
    journal.record(db, now, "question", arrival.id, letter.sender, letter.subject)
    answered = outbox.find(db, letter.references[-1:])
    if contents.obstacles or not (answered and answered.kind == "answer"):
        polish = re.search("[ąęłńśźż]", " ".join([letter.subject, *contents.texts])[:2000].lower())
        language = desk.language_for(call_in(letter.subject), ".pl" if polish else letter.sender)
        replies.send_no_log(desk, letter.sender, language, contents.obstacles, thread, contest.name)
    if forwards[0] < _FORWARDS_PER_DAY and forwards[1] < _FORWARDS_PER_SENDER:
        _forward(desk, arrival, letter, raw)


def _forward(desk: Desk, arrival: Arrival, letter: Letter, raw: bytes) -> None:
    values = {
        "letter": letter,
        "text": "".join(letter.contents.texts[:1])[:5000],
        "command": desk.command(f"mail show {arrival.id}"),
    }
    text = desk.templates.render("mail/question.txt", desk.t.language, values)
    files = (
        [("original.eml", "application/octet-stream", raw)]
        if letter.contents.other_files and len(raw) < _LARGEST_FORWARD
        else []
    )
    subject = desk.t("organisers.subject-question", subject=letter.subject[:100])
    desk.tell_organisers("forward", Draft(subject, text, reply_to=letter.sender, files=files))
