"""Removes an entrant's personal data from every table. Rows stay, so that nothing which points to them breaks."""

import json

import msgspec
from sqlite_utils import Database

from robot.judging.entrant import Hints


def blank_log(db: Database, log_id: int, data: bytes, hints: Hints) -> None:
    changes = {
        "data": data,
        "hints": msgspec.json.encode(hints),
        "problems": b"[]",
        "email": "",
        "token": "",
        "reply_id": "",
    }
    db.table("logs").update(log_id, changes)


def blank_mail(db: Database, arrivals: set[int], addresses: set[str], calls: set[str]) -> tuple[int, list[str]]:
    """Returns how many received mails were blanked, and the Message-IDs of the sent ones."""
    arrivals = set(arrivals)
    sent: dict[int, str] = {}
    listed = "(SELECT value FROM json_each(?))"
    sent.update(db.execute(f"SELECT id, message_id FROM outbox WHERE call IN {listed}", [json.dumps(sorted(calls))]))
    for address in addresses:
        # Bounces, digests and forwarded questions carry the address too. Soft line breaks may split it.
        holds = "instr(lower(replace(CAST(raw AS TEXT), '=' || char(13, 10), '')), :address)"
        sql = f"SELECT id FROM inbox JOIN inbox_data USING (id) WHERE state != 'new' AND (sender = :address OR {holds})"
        arrivals.update(row[0] for row in db.execute(sql, {"address": address}))
        sql = f"SELECT id, message_id FROM outbox WHERE recipient = :address OR {holds}"
        sent.update(db.execute(sql, {"address": address}))
        db.execute("UPDATE events SET who = '', detail = '' WHERE who = ?1 OR instr(lower(detail), ?1)", [address])
    # The fingerprint stays, so that a rescan of the mailbox does not bring the mail back.
    ids = json.dumps(sorted(arrivals))
    db.execute(f"UPDATE inbox SET state = 'erased', sender = '', envelope = ? WHERE id IN {listed}", [b"{}", ids])
    db.execute(f"UPDATE inbox_data SET raw = x'' WHERE id IN {listed}", [ids])
    blank = "state = 'erased', recipient = '', error = '', raw = x''"
    db.execute(f"UPDATE outbox SET {blank} WHERE id IN {listed}", [json.dumps(sorted(sent))])
    return len(arrivals), list(sent.values())
