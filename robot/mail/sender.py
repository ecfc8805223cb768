"""Drains the outbox into a Maildir or to a relay.

A mail is marked as sent only after it is handed over, so a crash can repeat it, with the same Message-ID, but not lose
it. Only the relay's word about one mail can fail that mail; any other fault makes the whole queue wait.
"""

import logging
import os
import re
import smtplib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlite_utils import Database

from robot.clock import DAY, HOUR, Clock
from robot.mail.access import TIMEOUT_SECONDS, describe, secret, tls_context
from robot.settings import Outgoing, Settings
from robot.store import journal, outbox
from robot.store.database import writing

log = logging.getLogger(__name__)
Deliver = Callable[[outbox.Outgoing], object]
_GIVE_UP_SECONDS = 5 * DAY
_BATCH = 50
# A permanent code that is about the account or its quota, not about this mail.
_ABOUT_US = re.compile(r"authenticat|relay|rate limit|sending limit|sending quota|too many|5\.4\.5", re.I)


def maildir_name(message_id: str) -> str:
    return re.sub(r"\W", "", message_id.partition("@")[0]) + ".eml"


def _into_maildir(folder: Path, mail: outbox.Outgoing) -> None:
    """The name comes from the Message-ID, so a repeat overwrites the first copy."""
    for part in ("tmp", "new", "cur"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    name = maildir_name(mail.message_id)
    with (folder / "tmp" / name).open("wb") as file:
        file.write(mail.raw.replace(b"\r\n", b"\n"))
        file.flush()
        os.fsync(file.fileno())
    os.replace(folder / "tmp" / name, folder / "new" / name)


@contextmanager
def transport(account: Outgoing, settings: Settings) -> Iterator[Deliver]:
    if account.maildir:
        yield lambda mail: _into_maildir(settings.path(account.maildir), mail)
        return
    port = account.port or {"tls": 465, "starttls": 587, "none": 25}[account.security]
    name = settings.robot.address.partition("@")[2]
    relay = (
        smtplib.SMTP_SSL(account.host, port, name, timeout=TIMEOUT_SECONDS, context=tls_context(account, settings))
        if account.security == "tls"
        else smtplib.SMTP(account.host, port, name, timeout=TIMEOUT_SECONDS)
    )
    try:
        if account.security == "starttls":
            relay.starttls(context=tls_context(account, settings))  # without a context, smtplib verifies nothing
        relay.ehlo_or_helo_if_needed()
        if account.token_command:
            answer = f"user={account.user}\1auth=Bearer {secret(account, settings)}\1\1"
            relay.auth("XOAUTH2", lambda challenge=None: "" if challenge else answer)
        elif account.user:
            relay.login(account.user, secret(account, settings))
        yield lambda mail: relay.sendmail(mail.sender, [mail.recipient], mail.raw)
        with suppress(OSError):
            relay.quit()
    finally:
        relay.close()


def _back_off(failures: int, longest: float) -> float:
    return min(longest, 2.0 ** min(failures, 20))


class Sender:
    def __init__(self, account: Outgoing, settings: Settings, clock: Clock) -> None:
        self.account, self.settings, self.clock = account, settings, clock
        self._failures = 0
        self._resume = 0.0

    def send_due(self, db: Database, stopping: Callable[[], bool] = bool) -> bool:
        """Sends one batch. True if there may be more."""
        now, room = self.clock(), _BATCH
        if self.account.per_hour:
            room = min(room, self.account.per_hour - outbox.sent_between(db, now - HOUR, now))
        if now < self._resume or room <= 0 or not (batch := outbox.due(db, now, room)):
            return False
        try:
            with transport(self.account, self.settings) as deliver:
                for mail in batch:
                    if not stopping():
                        self._send(db, mail, deliver)
        except (OSError, UnicodeError) as fault:
            self._failures += 1
            self._resume = self.clock() + _back_off(self._failures, 600)
            log.warning("mail cannot be sent and will wait: %s", describe(fault))
            journal.remember(db, "sending fault", describe(fault))
            return False
        self._failures = 0
        journal.remember(db, "sending fault", None)
        return True

    def _send(self, db: Database, mail: outbox.Outgoing, deliver: Deliver) -> None:
        try:
            deliver(mail)
        except smtplib.SMTPRecipientsRefused as refused:
            code, words = refused.recipients[mail.recipient]
            self._refused(db, mail, code, words)
        except smtplib.SMTPDataError as refused:
            self._refused(db, mail, refused.smtp_code, refused.smtp_error)
        else:
            outbox.mark_sent(db, mail.id, self.clock())
            log.info("sent mail %d (%s)", mail.id, mail.kind)

    def _refused(self, db: Database, mail: outbox.Outgoing, code: int, words: bytes | str) -> None:
        now = self.clock()
        answer = f"{code} {words.decode(errors='replace') if isinstance(words, bytes) else words}"[:300]
        if (code < 500 or _ABOUT_US.search(answer)) and now - mail.created < _GIVE_UP_SECONDS:
            outbox.postpone(db, mail.id, now + _back_off(mail.attempts + 2, HOUR), answer)
            return
        with writing(db):
            outbox.mark_failed(db, mail.id, answer)
            journal.record(db, now, "undeliverable", mail.id, mail.recipient, answer)
        log.warning("mail %d was refused for good with code %d", mail.id, code)
