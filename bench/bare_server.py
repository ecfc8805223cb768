"""The yardstick for accepting mail: aiosmtpd with one synced SQLite insert, and nothing else."""

import signal
import sqlite3
import sys

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, Envelope, Session


class Handler:
    def __init__(self, path: str) -> None:
        self.db = sqlite3.connect(path, check_same_thread=False, isolation_level=None)
        self.db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE mail (raw BLOB)")

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        self.db.execute("INSERT INTO mail VALUES (?)", [envelope.content])
        return "250 OK"


if __name__ == "__main__":
    Controller(Handler(sys.argv[1]), "127.0.0.1", int(sys.argv[2]), server_hostname="example.org").start()
    signal.pause()
