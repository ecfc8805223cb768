"""Commands that need no settings and no database."""

import gc
import time
from collections import Counter
from datetime import date
from functools import partial
from pathlib import Path

import click

from robot.cabrillo.sheet import MAX_BYTES, read_sheet
from robot.callsigns.countries import country_file
from robot.callsigns.shape import file_stem
from robot.cli.common import (
    FILE,
    FOLDER,
    day,
    delimiter_option,
    files_in,
    formats,
    language_option,
    lines_option,
    progress,
    put,
    say,
)
from robot.clock import deadline_stamp, stamp
from robot.judging.advice import advise
from robot.judging.batch import call_in, run_example, score_files
from robot.judging.entrant import Hints, read_entrant, read_format
from robot.judging.reports import report
from robot.judging.scoring import Scoring, collector_paused
from robot.problems import SetupError
from robot.render import tables
from robot.render.export import clean_log
from robot.render.rules_text import describe
from robot.render.words import Words
from robot.rules.loader import load_contest, shipped_names

_RULES_HELP = "A shipped contest's name, or the path of a rule file."
_countries_option = click.option("--country-file", "countries", type=FILE, help="A newer cty.csv than the shipped one.")


def _content(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1) if path.stat().st_size > MAX_BYTES else file.read()


@click.command()
@click.argument("file", type=FILE)
@click.option("--rules", "name", metavar="RULES", help=f"{_RULES_HELP} Without it, only the format is checked.")
@click.option("--category", default="", help="For a log that names none, such as ADIF.")
@formats("text", "json", "cabrillo")
@language_option
@_countries_option
def check(file: Path, name: str | None, category: str, form: str, language: str, countries: Path | None) -> None:
    """Check one log, and say how to mend it."""
    t, hints = Words(language), Hints(call_in(file.name), category, file_name=file.name)
    contest = load_contest(name) if name else None
    sheet = read_sheet(_content(file))
    entrant = read_entrant(sheet, contest, hints) if contest else read_format(sheet, hints)
    checked = advise(entrant, hints, country_file(countries))
    category = entrant.category if contest else sheet.header("CATEGORY")
    problems = [f"{t('problems.' + problem.severity)}: {t.located(problem)}" for problem in checked.problems]
    if form == "json":
        data = {
            "call": entrant.call or None,
            "accepted": checked.accepted,
            "category": category or None,
            "qsos": entrant.log.count,
            "date": entrant.edition.date.isoformat() if entrant.edition else None,
            "claimed": checked.claimed,
            "headers": sheet.headers,
            "problems": [tables.problem_data(problem, t) for problem in checked.problems],
        }
        put(tables.as_json(data))
    elif form == "cabrillo":
        put(clean_log(entrant) if checked.accepted else "")
        say("\n".join(problems))
    else:
        facts = [t("mail.subject-accepted" if checked.accepted else "mail.subject-refused", call=entrant.call or "?")]
        facts += (
            [f"{t('mail.contest')}: {tables.edition_title(entrant.edition, t)}"]
            if entrant.edition and checked.claimed
            else []
        )
        facts += [f"{t('results.category')}: {category}"] if category else []
        facts += [f"{t('mail.lines-read')}: {entrant.log.count}"]
        facts += [f"{t('mail.claimed')} ({entry}): {claimed}" for entry, claimed in checked.claimed.items()]
        put("".join(f"{line}\n" for line in (*facts, *problems)))
    if not checked.accepted:
        raise SystemExit(1)


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--rules", "name", metavar="RULES", required=True, help=_RULES_HELP)
@click.option(
    "--date", "when", type=day, metavar="YYYY-MM-DD", help="The edition. By default, the one most contacts fall in."
)
@formats("table", "json", "csv", "text")
@lines_option
@click.option("--out", type=FOLDER, help="Write the results and every check report into this folder.")
@delimiter_option
@language_option
@_countries_option
def score(
    paths: tuple[Path, ...],
    name: str,
    when: date | None,
    form: str,
    lines: bool,
    out: Path | None,
    delimiter: str,
    language: str,
    countries: Path | None,
) -> None:
    """Cross-check and score logs, given as files or folders."""
    t, contest = Words(language), load_contest(name)
    files = [(str(path), partial(_content, path)) for path in files_in(paths)]
    with collector_paused():
        scoring = score_files(
            contest,
            files,
            when,
            country_file(countries),
            lambda file, problem: say(f"{file}: {t('results.left-out')} {t.located(problem)}"),
            progress,
        )
        results = scoring.results
        reports = (report(scoring, each, explained=False) for each in scoring.judged) if lines else None
        put(tables.results_as(form, results, scoring.edition, t, reports, delimiter))
        if findings := [f for f in results.findings if form != "json" or f.problem.code == "taken-as-checklog"]:
            say(f"\n{t('organisers.findings')}\n{tables.findings_text(findings, t)}")
        if out:
            _write_out(scoring, out, t, delimiter)
        gc.freeze()  # or the collector walks every line once more as the process ends


def _write_out(scoring: Scoring, out: Path, t: Words, delimiter: str) -> None:
    from robot.render.templates import Templates  # Jinja2 is loaded only when it is needed

    (out / "reports").mkdir(parents=True, exist_ok=True)
    for form, extension in (("json", "json"), ("csv", "csv"), ("text", "txt")):
        text = tables.results_as(form, scoring.results, scoring.edition, t, delimiter=delimiter)
        (out / f"results.{extension}").write_bytes(text.encode(errors="replace"))
    (out / "committee.txt").write_bytes(tables.findings_text(scoring.results.findings, t).encode(errors="replace"))
    templates, calls = Templates(), Counter(each.entry.call for each in scoring.judged)
    for each in progress(scoring.judged, "Writing reports"):
        entry = each.entry
        values = {"edition": scoring.edition, "entry": entry, "report": report(scoring, each)}
        stem = file_stem(entry.call if calls[entry.call] == 1 else f"{entry.call}-{entry.category}")
        (out / "reports" / f"{stem}.txt").write_text(templates.render("mail/report.txt", t.language, values), "utf-8")
    say(f"The results and {len(scoring.judged)} check reports are in {out}")


@click.group()
def rules() -> None:
    """List, explain and check rule files."""


@rules.command("list")
def list_rules() -> None:
    """List the shipped contests."""
    contests = [load_contest(name) for name in shipped_names()]
    rows = [
        (c.name, "".join(str(e.date) for e in c.coming(time.time(), 1)), Words().own(c.rules.title)) for c in contests
    ]
    put(tables.aligned(("name", "next", "title"), rows))


@rules.command()
@click.argument("name", metavar="RULES")
@language_option
def show(name: str, language: str) -> None:
    """Give a contest's rules in plain words, and its next editions."""
    t, contest = Words(language), load_contest(name)
    coming = contest.coming(time.time(), 5)
    edition = coming[0] if coming else contest.latest()
    lines = list(filter(None, [t.own(contest.rules.title), contest.rules.organiser, t.own(contest.rules.note)]))
    for title, sentences in describe(edition, t) if edition else ():
        lines += ["", title, *(f"  {sentence}" for sentence in sentences)]
    lines += ["", t("rules.next" if coming else "rules.no-next")]
    lines += [f"  {stamp(e.start * 60)}; {t('rules.logs-by', deadline=deadline_stamp(e.deadline))}" for e in coming]
    put("\n".join(lines) + "\n")


@rules.command("check")
@click.argument("names", metavar="RULES...", nargs=-1, required=True)
def check_rules(names: tuple[str, ...]) -> None:
    """Report every error in rule files, then run their examples."""
    faults: list[str] = []
    for name in names:
        try:
            contest = load_contest(name)
        except SetupError as wrong:
            faults += wrong.faults
            continue
        examples = contest.rules.examples
        failed = [
            f'{name}: examples[{n}] "{example.title}": {fault}'
            for n, example in enumerate(examples, 1)
            for fault in run_example(contest, example, country_file())
        ]
        faults += failed
        if not failed:
            put(f"{name}: no errors; examples passed: {len(examples)}\n")
    if faults:
        raise SetupError(*faults)
