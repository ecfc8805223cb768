"""Every version of every log, refused and held ones included."""

import msgspec
from msgspec import Struct
from sqlite_utils import Database

from robot.judging.entrant import Hints
from robot.problems import Problem
from robot.store.database import insert, scalar, select


class Version(Struct, kw_only=True):
    id: int = 0
    inbox_id: int
    # Set where the committee put this version in; it counts while that decision stands.
    decision_id: int | None = None
    contest: str
    date: str
    call: str
    base_call: str
    category: str
    checklog: bool
    # JSON lists, from the log's Claim.
    parts: str
    cover: str
    qsos: int
    # What the sender was told: accepted, checklog, held or refused.
    status: str
    # Why it is kept out (refused, no-proof, free-form) or let in whenever it came (committee); else "".
    ground: str
    received: float
    stored: float
    quiet: bool
    email: str
    language: str
    token: str = ""
    reply_id: str = ""


_SELECT = f"SELECT {', '.join(Version.__struct_fields__)} FROM logs"


def add(db: Database, version: Version, hints: Hints, problems: list[Problem], worked: set[str], data: bytes) -> None:
    row = msgspec.structs.asdict(version)
    del row["id"]
    encoded = {"hints": msgspec.json.encode(hints), "problems": msgspec.json.encode(problems[:500])}
    version.id = insert(db, "logs", **row, **encoded, worked=" ".join(worked), data=data)


def get(db: Database, log_id: int) -> Version | None:
    return next(iter(select(db, Version, f"{_SELECT} WHERE id = ?", log_id)), None)


def of_edition(db: Database, contest: str, date: str, call: str | None = None) -> list[Version]:
    if call is None:
        return select(db, Version, f"{_SELECT} WHERE contest = ? AND date = ? ORDER BY id", contest, date)
    return select(
        db, Version, f"{_SELECT} WHERE contest = ? AND date = ? AND call = ? ORDER BY id", contest, date, call
    )


def of_call(db: Database, base_call: str) -> list[Version]:
    return select(db, Version, f"{_SELECT} WHERE base_call = ? ORDER BY id", base_call)


def after(db: Database, log_id: int) -> list[Version]:
    return select(db, Version, f"{_SELECT} WHERE id > ? ORDER BY id", log_id)


def stored_since(db: Database, moment: float) -> list[Version]:
    return select(db, Version, f"{_SELECT} WHERE stored > ? ORDER BY stored, id", moment)


def has_entered(db: Database, contest: str, base_call: str) -> bool:
    sql = "SELECT 1 FROM logs WHERE base_call = ? AND contest = ? AND status = 'accepted' LIMIT 1"
    return bool(scalar(db, sql, base_call, contest))


def data(db: Database, log_id: int) -> bytes:
    return bytes(scalar(db, "SELECT data FROM logs WHERE id = ?", log_id))


def hints(db: Database, log_id: int) -> Hints:
    return msgspec.json.decode(scalar(db, "SELECT hints FROM logs WHERE id = ?", log_id), type=Hints)


def problems(db: Database, log_id: int) -> list[Problem]:
    return msgspec.json.decode(scalar(db, "SELECT problems FROM logs WHERE id = ?", log_id), type=list[Problem])


def worked(db: Database, log_id: int) -> list[str]:
    return str(scalar(db, "SELECT worked FROM logs WHERE id = ?", log_id)).split()


def set_contact(db: Database, log_id: int, email: str, token: str, reply_id: str) -> None:
    """Without `reply_id`, a reply to the old confirmation would stand for the new token."""
    db.table("logs").update(log_id, {"email": email, "token": token, "reply_id": reply_id, "quiet": False})


def sent_from(db: Database, addresses: set[str]) -> list[Version]:
    return [version for address in addresses for version in select(db, Version, f"{_SELECT} WHERE email = ?", address)]
