"""Copies new mail from an IMAP mailbox into the inbox.

Folders are opened read-only, so nothing is deleted or marked. A folder's cursor moves in the transaction that stores
the mail. After a UIDVALIDITY change the folder is read again, and the intake drops what it has already seen.
"""

import heapq
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from imapclient import IMAPClient
from imapclient.exceptions import IMAPClientError
from sqlite_utils import Database

from robot.clock import Clock
from robot.mail.access import TIMEOUT_SECONDS, secret, tls_context
from robot.mail.mime import MAX_MAIL_BYTES
from robot.settings import Imap, Settings
from robot.store import inbox, journal
from robot.store.database import writing

FAULTS = (OSError, IMAPClientError, UnicodeError)
_SPAM_NAMES = {"spam", "junk", "junk e-mail", "junk email", "bulk mail", "wiadomości-śmieci", "niechciane"}


class _Waiting(NamedTuple):
    arrived: float
    folder: str
    uid: int
    size: int


@contextmanager
def logged_in(account: Imap, settings: Settings) -> Iterator[IMAPClient]:
    context = None if account.security == "none" else tls_context(account, settings)
    client = IMAPClient(
        account.host, account.port, ssl=account.security == "tls", ssl_context=context, timeout=TIMEOUT_SECONDS
    )
    try:
        client.normalise_times = False  # or times come as naive local time
        if account.security == "starttls":
            client.starttls(context)
        password = secret(account, settings)
        if account.token_command:
            client.oauth2_login(account.user, password)
        elif password.isascii():
            client.login(account.user, password)
        else:
            client.plain_login(account.user, password)
        yield client
        with suppress(*FAULTS):
            client.logout()
    finally:
        with suppress(*FAULTS):
            client.shutdown()


def folders(client: IMAPClient, account: Imap) -> tuple[dict[str, bool], list[str]]:
    """The folders to read, each with whether it holds spam, and the configured ones that do not exist."""
    found = {}
    wanted = {"INBOX" if name.upper() == "INBOX" else name for name in account.folders}
    for flags, delimiter, name in client.list_folders():
        name = "INBOX" if str(name).upper() == "INBOX" else str(name)
        last = name.rpartition(delimiter.decode() if delimiter else "/")[2]
        is_spam = b"\\Junk" in flags or last.lower() in _SPAM_NAMES
        if b"\\Noselect" not in flags and (name in wanted or (is_spam and account.spam)):
            found[name] = is_spam
    return found, sorted(wanted - found.keys())


class Poller:
    def __init__(self, account: Imap, settings: Settings, clock: Clock, first_run: float) -> None:
        """`first_run` is when this database was first served, by the real clock, as the mail server's is."""
        self.account, self.settings, self.clock, self.first_run = account, settings, clock, first_run

    def _key(self, folder: str) -> str:
        return f"imap {self.account.user}@{self.account.host} {folder}"

    def poll(self, db: Database, on_mail: Callable[[], None], stopping: Callable[[], bool]) -> bool:
        """True when all that the mailbox held has been stored."""
        with logged_in(self.account, self.settings) as client:
            spam, missing = folders(client, self.account)
            selected = ""
            seen_before = any(journal.recall(db, self._key(folder)) for folder in spam)
            for folder in (*missing, *(folder for folder in spam if spam[folder] and seen_before)):
                # A folder that appears later holds no mail from before the first run.
                journal.remember_once(db, self._key(folder), {"validity": None})
            # Across folders by time of arrival, so that a corrected log follows the one it corrects.
            for mail in heapq.merge(*[self._waiting(client, db, folder) for folder in spam]):
                if stopping():
                    return False
                cursor = journal.recall(db, self._key(mail.folder))
                if mail.folder != selected:
                    if client.select_folder(mail.folder, readonly=True)[b"UIDVALIDITY"] != cursor["validity"]:
                        return False
                    selected = mail.folder
                self._fetch(client, db, mail, cursor, spam[mail.folder])
                on_mail()
        if missing:
            raise OSError(f"the mailbox has no folder named {', '.join(missing)}")
        return True

    def _waiting(self, client: IMAPClient, db: Database, folder: str) -> list[_Waiting]:
        status = client.select_folder(folder, readonly=True)
        validity, known = status[b"UIDVALIDITY"], journal.recall(db, self._key(folder))
        cursor = known if known and known["validity"] == validity else {"validity": validity, "uid": 0, "backlog": 0}
        # "N:*" also returns the last message when its UID is below N.
        found = client.search(["UID", f"{cursor['uid'] + 1}:*"]) if status[b"EXISTS"] else []
        uids = sorted(uid for uid in found if uid > cursor["uid"])
        if not known:
            cursor["backlog"] = max(uids, default=0)
        journal.remember(db, self._key(folder), cursor)
        waiting = []
        for start in range(0, len(uids), 500):
            batch = uids[start : start + 500]
            facts = client.fetch(batch, ["INTERNALDATE", "RFC822.SIZE"])
            for uid in batch:
                if b"RFC822.SIZE" in (fact := facts.get(uid, {})):
                    arrived = fact[b"INTERNALDATE"].timestamp() if fact.get(b"INTERNALDATE") else self.clock()
                    waiting.append(_Waiting(arrived, folder, uid, fact[b"RFC822.SIZE"]))
        return waiting

    def _fetch(self, client: IMAPClient, db: Database, mail: _Waiting, cursor: dict[str, Any], is_spam: bool) -> None:
        oversize = mail.size > MAX_MAIL_BYTES
        section = "[HEADER]" if oversize else "[]"
        raw = client.fetch([mail.uid], [f"BODY.PEEK{section}"]).get(mail.uid, {}).get(f"BODY{section}".encode())
        if raw is None and mail.uid in client.search(["UID", str(mail.uid)]):
            raise OSError(f"the server did not hand over message {mail.uid} of {mail.folder}")
        quiet = mail.uid <= cursor["backlog"] and mail.arrived < self.first_run
        with writing(db):
            if raw is not None:  # else someone deleted it a moment ago
                envelope = inbox.Envelope(quiet=quiet, spam_folder=is_spam, oversize=oversize)
                inbox.add(db, "imap", min(mail.arrived, self.clock()), envelope, raw)
            journal.remember(db, self._key(mail.folder), {**cursor, "uid": mail.uid})
