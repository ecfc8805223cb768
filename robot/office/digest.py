"""The organisers' daily digest: one a day, also after downtime, and none when there is nothing to say."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from robot.clock import DAY, deadline_stamp, stamp
from robot.judging.entrant import MISPLACED, TIME_HINTS
from robot.mail.compose import Draft
from robot.office import closing
from robot.office.desk import Desk, key
from robot.office.health import Item, ailments
from robot.office.rulings import OVERRULED_BY
from robot.office.standing import standing, withdrawn
from robot.problems import Problem, listed
from robot.render.tables import edition_title
from robot.store import decisions, journal, logs, runs
from robot.store.database import snapshot, writing
from robot.store.logs import Version

_REMIND_SECONDS = 60 * DAY
_DEADLINE_NEAR_SECONDS = 2 * DAY
_MOST_ITEMS = 200
_EVENTS = {
    "question": "questions",
    "unanswered": "questions",
    "bounce": "bounces",
    "undeliverable": "bounces",
    "capped": "health",
}
_SECTIONS = ("health", "held", "refused", "late", "questions", "bounces", "editions", "wanted", "replaced", "new")


@dataclass
class Digest:
    sections: dict[str, list[Item]]
    # The last log and event that it covers.
    seen: dict[str, int]


def gather(desk: Desk) -> Digest:
    db, t = desk.db, desk.t
    sections: dict[str, list[Item]] = {name: [] for name in _SECTIONS}
    with snapshot(db):
        seen = journal.recall(db, "digest seen", {"log": 0, "event": 0})
        fresh, events = logs.after(db, seen["log"]), journal.events_after(db, seen["event"])
        sections["health"] += ailments(desk)
        for event in events:
            if event.kind in _EVENTS:
                words = {"undeliverable": "mail retry", "capped": ""}.get(event.kind, f"mail show {event.ref}")
                text = t(f"organisers.{event.kind}", who=event.who or "?", detail=event.detail)
                sections[_EVENTS[event.kind]].append(Item(text, words and desk.command(words)))
        _arrivals(desk, fresh, sections)
        recent = [v for v in logs.stored_since(db, desk.clock() - _REMIND_SECONDS) if v.id <= seen["log"]]
        _awaiting_the_committee(desk, recent, fresh, sections)
        _editions(desk, sections)
    for name, items in sections.items():
        if len(items) > _MOST_ITEMS:
            sections[name] = [*items[:_MOST_ITEMS], Item(t("organisers.more", count=len(items) - _MOST_ITEMS))]
    last = {"log": fresh[-1].id if fresh else seen["log"], "event": events[-1].id if events else seen["event"]}
    return Digest({name: items for name, items in sections.items() if items}, last)


def _arrivals(desk: Desk, fresh: list[Version], sections: dict[str, list[Item]]) -> None:
    new: dict[tuple[str, str], list[str]] = {}
    for version in fresh:
        if version.status != "accepted" and not (version.status == "checklog" and version.checklog):
            continue
        where = version.contest, version.date
        earlier = [
            v
            for v in logs.of_edition(desk.db, *where, version.call)
            if v.id < version.id and v.status == version.status and v.parts == version.parts
        ]
        if earlier:
            text = desk.t("organisers.replaced", log=_named(version), before=earlier[-1].qsos, count=version.qsos)
            sections["replaced"].append(Item(text, desk.command(f"withdraw {version.id}", reason=True)))
        else:
            new.setdefault(where, []).append(version.call)
    for where, calls in new.items():
        text = desk.t("organisers.new", about=" ".join(where), count=len(calls), calls=listed(sorted(calls), 500))
        sections["new"].append(Item(text, desk.command("logs", where)))


def _named(version: Version) -> str:
    return f"{version.call or '?'} ({version.contest} {version.date})".replace(" )", ")")


def _is_settled(desk: Desk, version: Version) -> bool:
    """Whether a later log, or the committee, has dealt with it."""
    made = decisions.standing(desk.db, version.contest, version.date)
    edition = desk.edition(version.contest, version.date)
    if version.id in withdrawn(made):
        return True
    if edition and not version.ground and version.received < desk.deadline(edition):
        return True  # late no longer: the deadline was extended
    undated = version.status == "refused" and any(
        p.code in ("outside-edition", "no-edition") for p in logs.problems(desk.db, version.id)
    )
    later = logs.of_call(desk.db, version.base_call) if version.call else logs.after(desk.db, version.id)
    for other in later:
        same = other.contest == version.contest and other.date == version.date
        if (
            other.id <= version.id
            or not (same or undated or not version.date)
            or not (version.call or other.email == version.email)
        ):
            continue
        if other.decision_id and not any(
            d.id == other.decision_id for d in decisions.standing(desk.db, other.contest, other.date)
        ):
            continue
        if version.status == "refused" or (
            other.status in ("accepted", "checklog") and (other.decision_id or other.email == version.email)
        ):
            return True
    return False


def _awaiting_the_committee(
    desk: Desk, recent: list[Version], fresh: list[Version], sections: dict[str, list[Item]]
) -> None:
    """Listed every day until they are dealt with, or their edition is published."""
    t = desk.t
    fresh_ids = {version.id for version in fresh}
    for version in [*recent, *fresh]:
        section = "late" if version.status == "checklog" and not version.checklog else version.status
        if section not in ("late", "held", "refused") or _is_settled(desk, version):
            continue
        run = runs.published(desk.db, version.contest, version.date)
        if version.id not in fresh_ids and run and (run.published or 0) > version.stored:
            continue
        if version.id not in fresh_ids and run and desk.clock() - version.stored > 7 * DAY:
            continue
        stored = logs.problems(desk.db, version.id)
        errors = [problem for problem in stored if problem.severity == "error"]
        remarks = [problem for problem in stored if problem.code in (*TIME_HINTS, "dated-in-time")]
        why = [] if section != "held" else [t(f"organisers.held-{version.ground or 'late'}")]
        edition = desk.edition(version.contest, version.date)
        if version.ground == "no-proof" and edition and version.received >= desk.deadline(edition):
            why.append(t("organisers.also-late"))
        text = t("organisers.waiting", log=_named(version), who=version.email or "?", received=stamp(version.received))
        problems = map(t.located, [*errors[:2], *remarks])
        sections[section].append(Item(" ".join([text, *why, *problems]), _remedy(desk, version, errors, remarks)))


def _remedy(desk: Desk, version: Version, errors: list[Problem], remarks: list[Problem]) -> str:
    if version.ground == "free-form":
        return desk.command(f"mail show {version.inbox_id}")
    options = {problem.code: OVERRULED_BY[problem.code] for problem in errors if problem.code in OVERRULED_BY}
    if any(remark.code in TIME_HINTS for remark in remarks):  # a shift fits, so the edition is known
        options |= {code: f"--contest {version.contest} --date {version.date}" for code in options if code in MISPLACED}
    return desk.command(" ".join([f"accept {version.id}", *options.values()]), reason=True)


def _editions(desk: Desk, sections: dict[str, list[Item]]) -> None:
    t, now = desk.t, desk.clock()
    for state in runs.unpublished(desk.db):
        if not (edition := desk.edition(state.contest, state.date)):
            continue
        about, deadline = edition_title(edition, t), desk.deadline(edition)
        if now < deadline <= now + _DEADLINE_NEAR_SECONDS:
            in_force = standing(desk, edition)
            text = t("organisers.deadline", about=about, deadline=deadline_stamp(deadline), count=len(in_force))
            sections["editions"].append(
                Item(text, desk.command("extend --until YYYY-MM-DD", key(edition), reason=True))
            )
            named = Counter(
                edition.aliases.get(call, call) for log in in_force for call in logs.worked(desk.db, log.version.id)
            )
            sent = {edition.aliases.get(log.version.call, log.version.call) for log in in_force}
            wanted = [
                f"{call} ({count})"
                for call, count in sorted(named.items(), key=lambda n: (-n[1], n[0]))
                if count > 1 and call not in sent
            ]
            if wanted:
                sections["wanted"].append(
                    Item(f"{about}: {listed(wanted, 10)}", desk.command("import FILE", key(edition), reason=True))
                )
        elif deadline <= now and (run := runs.latest(desk.db, *key(edition))):
            when = closing.publication_time(desk, edition, run)
            text = (
                t("organisers.to-be-published", about=about, when=stamp(when))
                if when
                else t("organisers.awaits-publish", about=about)
            )
            sections["editions"].append(Item(text, desk.command("publish", key(edition))))
    for contest in desk.settings.contests:
        for state in runs.editions(desk.db, contest)[:10]:
            if state.published_run and runs.get(desk.db, state.published_run).changes != state.changes:
                made = decisions.standing(desk.db, contest, state.date)
                if made and made[-1].kind not in ("publish", "token", "dismiss"):
                    text = t("organisers.awaits-revision", about=f"{contest} {state.date}")
                    sections["editions"].append(Item(text, desk.command("rescore", (contest, state.date))))


def as_draft(desk: Desk, digest: Digest, day: str) -> Draft:
    subject = desk.t("organisers.subject-digest", date=day)
    values = {"title": subject, "sections": digest.sections}
    text, html = (desk.templates.render(f"mail/digest.{form}", desk.t.language, values) for form in ("txt", "html"))
    return Draft(subject, text, html)


def _today(desk: Desk) -> tuple[str, bool]:
    """The organisers' date, and whether its digest time has come."""
    robot = desk.settings.robot
    local = datetime.fromtimestamp(desk.clock(), ZoneInfo(robot.timezone))
    if robot.digest_time == "off":
        return local.date().isoformat(), False
    hour, minute = map(int, robot.digest_time.split(":"))
    return local.date().isoformat(), (local.hour, local.minute) >= (hour, minute)


def begin(desk: Desk) -> None:
    """A new robot's first digest comes at the next digest time, not the moment it starts."""
    day, passed = _today(desk)
    journal.remember_once(desk.db, "digest day", day if passed else "")


def send_if_due(desk: Desk) -> bool:
    day, passed = _today(desk)
    if not passed or journal.recall(desk.db, "digest day", "") >= day:
        return False
    digest = gather(desk)
    with writing(desk.db):
        journal.remember(desk.db, "digest day", day)
        journal.remember(desk.db, "digest seen", digest.seen)
        if digest.sections:
            desk.tell_organisers("digest", as_draft(desk, digest, day))
    return bool(digest.sections)
