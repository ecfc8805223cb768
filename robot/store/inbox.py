"""Everything that came in, byte for byte."""

import msgspec
from msgspec import Struct
from sqlite_utils import Database

from robot.store.database import insert, scalar, select


class Envelope(Struct, omit_defaults=True):
    """What is known about an arrival besides its bytes."""

    # None where the mail came with no envelope; "" is the null sender.
    sender: str | None = None
    recipients: list[str] = []
    # Was in the mailbox before the robot's first run.
    quiet: bool = False
    spam_folder: bool = False
    oversize: bool = False
    # The fields of the upload form.
    contest: str = ""
    file_name: str | None = None
    category: str = ""
    token: str = ""


class Arrival(Struct):
    id: int
    source: str
    received: float
    envelope: bytes
    state: str
    attempts: int

    def details(self) -> Envelope:
        return msgspec.json.decode(self.envelope, type=Envelope)


def add(db: Database, source: str, received: float, envelope: Envelope, raw: bytes, state: str = "new") -> int:
    arrival = insert(db, "inbox", source=source, received=received, envelope=msgspec.json.encode(envelope), state=state)
    insert(db, "inbox_data", id=arrival, raw=raw)
    return arrival


def get(db: Database, arrival: int) -> Arrival | None:
    return next(iter(select(db, Arrival, "SELECT * FROM inbox WHERE id = ?", arrival)), None)


def raw(db: Database, arrival: int) -> bytes:
    return bytes(scalar(db, "SELECT raw FROM inbox_data WHERE id = ?", arrival))


def in_state(db: Database, state: str, most: int = 100) -> list[Arrival]:
    return select(db, Arrival, "SELECT * FROM inbox WHERE state = ? ORDER BY id LIMIT ?", state, most)


def count(db: Database, state: str) -> int:
    return int(scalar(db, "SELECT count(*) FROM inbox WHERE state = ?", state))


def waiting_from_before(db: Database, moment: float) -> bool:
    return bool(scalar(db, "SELECT 1 FROM inbox WHERE state = 'new' AND received < ? LIMIT 1", moment))


def mark(db: Database, arrival: int, state: str, attempts: int) -> None:
    db.execute("UPDATE inbox SET state = ?, attempts = ? WHERE id = ?", [state, attempts, arrival])


def finish(db: Database, arrival: int, sender: str, fingerprint: str | None) -> bool:
    """False if the same mail has been taken in before. Its second copy is not kept."""
    if fingerprint and scalar(db, "SELECT 1 FROM inbox WHERE fingerprint = ? AND id != ?", fingerprint, arrival):
        db.execute("UPDATE inbox SET state = 'duplicate', envelope = ? WHERE id = ?", [b"{}", arrival])
        db.execute("UPDATE inbox_data SET raw = x'' WHERE id = ?", [arrival])
        return False
    db.execute(
        "UPDATE inbox SET state = 'done', sender = ?, fingerprint = ? WHERE id = ?", [sender, fingerprint, arrival]
    )
    return True


def uploads_since(db: Database, sender: str, since: float) -> int:
    sql = "SELECT count(*) FROM inbox WHERE sender = ? AND received > ? AND source = 'upload'"
    return int(scalar(db, sql, sender, since))
