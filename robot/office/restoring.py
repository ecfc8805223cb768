"""Puts a backup in place of the database, keeps the old one, and tells the organiser what was turned back."""

import sqlite3
import time
from contextlib import closing as closed
from pathlib import Path

from robot.clock import Clock, stamp
from robot.office import closing, rulings
from robot.office.desk import Desk
from robot.settings import Settings
from robot.store import database, decisions, journal, runs
from robot.store.decisions import Decision

_CONSEQUENCES = {
    "erase": "The personal data is back: erase it again.",
    "publish": "These results are off the site, and publishing them again mails the entrants again.",
}


def _decisions_in(path: Path) -> list[Decision]:
    """None are found in a database that is missing or too damaged to read."""
    try:
        if path.exists():
            with closed(database.connect(path)) as db:
                return decisions.history(db)
    except sqlite3.DatabaseError:
        pass
    return []


def restore(settings: Settings, backup: Path, clock: Clock) -> list[str]:
    live = settings.database
    live.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with database.sole_instance(live):
        restored, aside = live.with_suffix(".restored"), live.with_name(f"before-restore-{time.time_ns()}.sqlite")
        database.copy_database(backup, restored)
        for ending in ("", "-wal", "-shm"):
            if (old := Path(f"{live}{ending}")).exists():
                old.rename(f"{aside}{ending}")
        restored.rename(live)
        desk = Desk(settings, clock)
        journal.remember(desk.db, "last backup", backup.stat().st_mtime)
        kept = decisions.history(desk.db)
        remarks = [f"The earlier database is kept as {aside.name}"] * aside.exists()
        for lost in (decision for decision in _decisions_in(aside) if decision not in kept):
            what = " ".join(filter(None, (lost.kind, lost.call, lost.value, lost.contest, lost.date)))
            when = f"undone {stamp(lost.undone)}" if lost.undone else stamp(lost.made)
            remarks.append(f"Not in the backup: {what} ({when}). {_CONSEQUENCES.get(lost.kind, '')}".strip())
        # They may have been decided on and published since the backup, and must not go out again by themselves.
        for state in runs.unpublished(desk.db):
            edition = desk.edition(state.contest, state.date)
            if edition and desk.deadline(edition) <= desk.clock() and not closing.is_held(desk, edition):
                rulings.hold(desk, edition, "the database was restored from a backup")
                remarks.append(f"{state.contest} {state.date} is held: check its decisions, then run publish.")
    return remarks
