"""What every use case works with: the settings, the database, the clock and the templates."""

import hashlib
import hmac
import json
import secrets
import shlex
import threading
from datetime import date
from functools import lru_cache

from sqlite_utils import Database

from robot.callsigns.countries import country_file
from robot.callsigns.shape import file_stem
from robot.clock import Clock
from robot.mail.compose import Draft, compose, new_message_id
from robot.problems import SetupError
from robot.render.templates import Templates
from robot.render.words import Words
from robot.rules.contest import Contest, Edition
from robot.rules.loader import build_contest, contest_json, contest_source
from robot.settings import Settings
from robot.store import decisions, journal, outbox, runs
from robot.store.database import connect, open_database

_POLAND = "SP"


class Desk:
    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.settings, self.clock = settings, clock
        self.countries = country_file(settings.optional_path(settings.robot.country_file))
        self.templates = Templates(settings.optional_path(settings.robot.templates))
        if faults := self.templates.faults():
            raise SetupError(*faults)
        # Held while one arrival is taken in, so that an upload and the worker never take the same one.
        self.intake_lock = threading.Lock()
        self._threads = threading.local()
        self._threads.db = open_database(settings.database)
        self._secret: str = journal.remember_once(self.db, "secret", secrets.token_hex(32))

    @property
    def db(self) -> Database:
        """This thread's connection."""
        if not hasattr(self._threads, "db"):
            self._threads.db = connect(self.settings.database)
        db: Database = self._threads.db
        return db

    @property
    def t(self) -> Words:
        """In the organisers' language."""
        return self.templates.words(self.settings.robot.organisers_language)

    def language_for(self, call: str, address: str = "") -> str:
        if self.settings.robot.language != "auto":
            return self.settings.robot.language
        if call:
            homes = {self.countries.locate(part.partition("-")[0]).prefix for part in call.split("/") if len(part) > 3}
            return "pl" if _POLAND in homes else "en"
        return "pl" if address.endswith(".pl") else "en"

    def edition(self, contest: str, day: str) -> Edition | None:
        """None where the settings or the calendar no longer have it."""
        found, when = self.settings.contests.get(contest), date.fromisoformat(day) if day else None
        return found.edition(when) if found and when and when in found.dates(when.year) else None

    def edition_of(self, run: runs.Run) -> Edition:
        """The edition under the rules that the run used, whatever the rule file says now."""
        current = self.settings.contests.get(run.contest)
        contest = current if current and contest_json(current) == run.rules else _stored_contest(run.contest, run.rules)
        return contest.edition(date.fromisoformat(run.date))

    def deadline(self, edition: Edition) -> float:
        extended = (d for d in decisions.standing(self.db, *key(edition)) if d.kind == "extend")
        return max([edition.deadline, *(float(decision.value) for decision in extended)])

    def prepare(self, kind: str, recipient: str, draft: Draft, contest: str = "", call: str = "") -> outbox.Outgoing:
        sender = self.settings.address_of(contest)
        message_id = new_message_id(sender)
        raw = compose(draft, self.settings.robot.name, sender, recipient, message_id, self.clock())
        return outbox.Outgoing(kind=kind, sender=sender, recipient=recipient, message_id=message_id, call=call, raw=raw)

    def tell_organisers(self, kind: str, draft: Draft) -> None:
        for organiser in self.settings.robot.organisers:
            outbox.add(self.db, self.prepare(kind, organiser, draft), self.clock())

    def command(self, words: str, edition: tuple[str, str] | None = None, reason: bool = False) -> str:
        """A command line for the organisers to paste."""
        where = f" --contest {shlex.quote(edition[0])} --date {edition[1]}" if edition else ""
        return (
            f"contest-robot {words} --config {shlex.quote(str(self.settings.source))}{where}"
            + ' --reason "..."' * reason
        )

    def entry_path(self, edition: Edition, call: str, private: bool) -> str:
        """Where an entrant's page is on the site, below the language."""
        page = f"{edition.contest.name}/{edition.date}/{file_stem(call)}/"
        secret = hmac.new(self._secret.encode(), json.dumps([*key(edition), call]).encode(), hashlib.sha256)
        return f"{page}{secret.hexdigest()[:32]}/" if private else page


def key(edition: Edition) -> tuple[str, str]:
    """How the database names an edition."""
    return edition.contest.name, edition.date.isoformat()


@lru_cache(maxsize=16)
def _stored_contest(name: str, rules: str) -> Contest:
    return build_contest(name, contest_source(rules))
