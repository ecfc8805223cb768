"""The committee's commands."""

from datetime import date
from pathlib import Path

import click

from robot.cabrillo.log import EMAIL
from robot.cli.common import NUMBER, files_in, formats, moment, progress, put, say
from robot.cli.stored import edition_options, with_desk, with_edition
from robot.clock import DAY, iso
from robot.judging.entrant import hours_for, likely_shift
from robot.judging.scoring import collector_paused
from robot.office import closing, erasing, publishing, rulings
from robot.office.desk import Desk, key
from robot.office.filing import Receipt
from robot.problems import Refusal
from robot.render import tables
from robot.rules.contest import Edition
from robot.store import decisions, runs
from robot.store.database import writing
from robot.store.decisions import Decision

_reason = click.option("--reason", required=True, help="Kept in the history and shown in the check reports.")
_target = click.argument("target", metavar="CALL")
_call = click.option("--call", default="", help="The entrant's call, where the log's own is missing or wrong.")
_category = click.option("--category", default="", help="The category, where the log's own is missing or wrong.")


def _address(text: str) -> str:
    if text and not EMAIL.fullmatch(text):
        raise click.BadParameter(f'"{text}" is not an e-mail address')
    return text


def _done(desk: Desk, decision: Decision) -> None:
    say(f"Decision {decision.id} is recorded. To reverse it: {desk.command(f'undo {decision.id}', reason=True)}")
    _remind(desk, decision)


def _warn_of_times(desk: Desk, receipt: Receipt) -> None:
    entrant = receipt.checked.entrant
    if not receipt.checked.problems or not entrant.edition:
        return
    say(f"{entrant.call}: as the log stands, contacts outside the hours, bands and modes earn nothing.")
    if minutes := likely_shift(entrant.minutes, *hours_for(entrant, entrant.edition)):
        command = desk.command(f"shift {receipt.version.id} --minutes {minutes}", key(entrant.edition), reason=True)
        say(f"Its times seem to be off. To mend them: {command}")


def _remind(desk: Desk, decision: Decision) -> None:
    if runs.published(desk.db, decision.contest, decision.date):
        say("The published results stay as they are until you run rescore, and then publish.")


@click.command()
@click.argument("log_id", metavar="LOG", type=NUMBER)
@with_desk
@edition_options(required=False)
@_call
@_category
@_reason
def accept(
    desk: Desk, log_id: int, contest: str | None, when: date | None, call: str, category: str, reason: str
) -> None:
    """Put a refused, held or late log in force, by its number."""
    decision, receipt = rulings.accept(
        desk, log_id, reason, contest, when.isoformat() if when else None, call, category
    )
    _done(desk, decision)
    _warn_of_times(desk, receipt)


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@with_desk
@edition_options(required=False)
@click.option("--received", type=moment, metavar="DATE", help="Such as the postmark. Without it, the logs are on time.")
@_call
@_category
@_reason
def import_logs(
    desk: Desk,
    paths: tuple[Path, ...],
    contest: str | None,
    when: date | None,
    received: float | None,
    call: str,
    category: str,
    reason: str,
) -> None:
    """Take in log files, or a paper log that has been typed in."""
    if not contest and len(desk.settings.contests) > 1:
        raise click.UsageError("Missing option '--contest'.")
    rules = desk.settings.contest(contest or next(iter(desk.settings.contests)))
    edition, refused = rules.edition(when) if when else None, 0
    for path in progress(files_in(paths), "Importing"):
        try:
            name = path.name.encode(errors="replace").decode()
            for decision, receipt in rulings.import_file(
                desk, rules, edition, name, path.read_bytes(), received, call, category, reason
            ):
                version = receipt.version
                say(f"{path}: {version.call}, {version.date}, {version.status} (decision {decision.id})")
                _warn_of_times(desk, receipt)
        except (Refusal, OSError) as refusal:
            say(f"{path}: not imported: {refusal}")
            refused += 1
    if refused:
        raise Refusal(f"files not imported: {refused}")


@click.command()
@click.argument("target", metavar="CALL|LOG")
@with_desk
@edition_options(required=False)
@_reason
def withdraw(desk: Desk, target: str, contest: str | None, when: date | None, reason: str) -> None:
    """Withdraw an entrant's log, or one version by its number."""
    _done(
        desk,
        rulings.withdraw(
            desk, desk.settings.contest(contest).edition(when) if contest and when else None, target, reason
        ),
    )


def _ruling(kind: str, summary: str, value: click.Parameter | None = None) -> click.Command:
    @click.command(kind, help=summary)
    @_target
    @with_edition
    @_reason
    def command(desk: Desk, edition: Edition, target: str, reason: str, value: object = "") -> None:
        _done(desk, rulings.rule(desk, edition, kind, target, str(value), reason))

    command.params += [value] if value else []
    return command


_line = click.Option(["--line", "value"], type=NUMBER, required=True, help="The line's number in the file.")
_minutes = click.Option(
    ["--minutes", "value"],
    type=click.IntRange(-(10**7), 10**7),
    required=True,
    help="Added to every time; -120 mends Polish summer time.",
)
category = _ruling("category", "Move a log to another category.", click.Option(["--to", "value"], required=True))
checklog = _ruling("checklog", "Make an entry a check log.")
disqualify = _ruling("disqualify", "Disqualify an entry. Its log still confirms the others.")
shift = _ruling("shift", "Shift a log's clock.", _minutes)
credit = _ruling("credit", "Credit one contact.", _line)
strike = _ruling("strike", "Strike one contact, with no penalty.", _line)


@click.command("resend-token")
@_target
@with_edition
@click.option("--to", type=_address, default="", metavar="ADDRESS", help="A new address. It gets a new token.")
@_reason
def resend_token(desk: Desk, edition: Edition, target: str, to: str, reason: str) -> None:
    """Mail an entrant's token again."""
    say(f"The token is queued for sending (decision {rulings.resend_token(desk, edition, target, to, reason).id}).")


def _end_of(text: str) -> float:
    return moment(text) + DAY * (len(text) <= len("YYYY-MM-DD"))


@click.command()
@with_edition
@click.option(
    "--until", type=_end_of, required=True, metavar="TIME", help="UTC. A date alone means the end of that day."
)
@_reason
def extend(desk: Desk, edition: Edition, until: float, reason: str) -> None:
    """Extend an edition's deadline. Late logs within it become entries."""
    _done(desk, rulings.extend(desk, edition, until, reason))


@click.command()
@with_edition
@click.option("--reason", default="held for review")
def hold(desk: Desk, edition: Edition, reason: str) -> None:
    """Keep results from being published until you run publish."""
    _done(desk, rulings.hold(desk, edition, reason))


@click.command()
@with_edition
@click.option("--dry-run", is_flag=True, help="Show what would change, and store nothing.")
@click.option("--reason", default="rescored by the committee")
def rescore(desk: Desk, edition: Edition, dry_run: bool, reason: str) -> None:
    """Score again and show what changes. It publishes nothing."""
    db = desk.db
    with collector_paused():
        scored = closing.score(desk, edition, progress)
    earlier = closing.last_reviewed(desk, edition)
    if earlier:
        changes = closing.changes(runs.results(db, earlier.id), scored.results)
        say(f"Compared with {f'revision {earlier.revision}' if earlier.revision else f'run {earlier.id}'}:")
        put("".join(f"{line}\n" for line in changes) or "No score, place or status changes.\n")
    else:
        put(tables.results_as("table", scored.results, edition, desk.t))
    if not dry_run:
        with writing(db):
            runs.add(db, scored.run, scored.inputs, scored.results, scored.cards)
            rulings.record(desk, key(edition), "rescore", reason, value=str(scored.run.id))
        say(f"Stored as run {scored.run.id}. To publish it: {desk.command('publish', key(edition))}")


@click.command()
@with_edition
@click.option("--reason", default="published by the committee")
def publish(desk: Desk, edition: Edition, reason: str) -> None:
    """Publish the latest scoring run as the next revision, and mail the entrants."""
    revision, mails = publishing.publish(desk, edition, reason, progress)
    say(f"Published as revision {revision}. Mails queued for the running robot to send: {mails}")


@click.command()
@with_desk
@edition_options(required=False)
@formats("table", "json", "csv")
def history(desk: Desk, contest: str | None, when: date | None, form: str) -> None:
    """List the committee's decisions, undone ones included."""
    columns = ("id", "made", "contest", "date", "kind", "call", "value", "reason", "undone", "undo_reason")
    rows = [
        {column: getattr(decision, column) for column in columns}
        | {"made": iso(decision.made), "undone": iso(decision.undone) if decision.undone else None}
        | ({"value": iso(float(decision.value))} if decision.kind == "extend" else {})
        for decision in decisions.history(desk.db)
        if contest in (None, decision.contest) and (not when or decision.date == when.isoformat())
    ]
    put(tables.rows_as(form, columns, rows))


@click.command()
@click.argument("number", metavar="DECISION", type=NUMBER)
@with_desk
@_reason
def undo(desk: Desk, number: int, reason: str) -> None:
    """Reverse a decision, by its number in the history."""
    decision = rulings.undo(desk, number, reason)
    say(f"Decision {number} ({decision.kind} {decision.call}".rstrip() + ") is undone.")
    _remind(desk, decision)


@click.command()
@click.argument("call")
@with_desk
@click.option(
    "--address", "addresses", type=_address, multiple=True, help="A further address of theirs; may be repeated."
)
@_reason
@click.confirmation_option(prompt="This cannot be undone. Erase?")
def erase(desk: Desk, call: str, addresses: tuple[str, ...], reason: str) -> None:
    """Erase an entrant's personal data and mail. The results stand."""
    erased = erasing.erase(desk, call, set(filter(None, addresses)), reason)
    say(f"Erased from logs: {erased.logs}; mails received: {erased.received}; mails sent: {erased.sent}.")
    if erased.sharing:
        say(f"The same address sent the logs of {', '.join(erased.sharing)}, which keep it until they are erased too.")
    if not erased.compacted:
        say("The database was busy, so its journal file may hold traces until the robot next stops.")
    say("Backups and the provider's mailbox still hold copies; the robot deletes nothing there.")
