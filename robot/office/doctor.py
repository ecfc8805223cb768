"""Tries everything that the robot depends on, and reports every fault at once. It sends no mail."""

import os
import shutil
import socket
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

from robot.callsigns.countries import country_file
from robot.judging.batch import run_example
from robot.mail import imap_poller
from robot.mail.access import describe
from robot.mail.sender import transport
from robot.mail.smtp_server import server_tls
from robot.office.desk import Desk
from robot.office.health import LOW_DISK_BYTES, stranded
from robot.problems import SetupError
from robot.render.templates import Templates
from robot.settings import Settings, host_and_port, read_settings
from robot.store.database import damage, is_running, open_database


def _rules(settings: Settings) -> Iterator[str]:
    countries = country_file(settings.optional_path(settings.robot.country_file))
    for name, contest in settings.contests.items():
        for example in contest.rules.examples:
            yield from (
                f'{name}: example "{example.title}": {fault}' for fault in run_example(contest, example, countries)
            )


def _templates(settings: Settings) -> Iterator[str]:
    templates = Templates(settings.optional_path(settings.robot.templates))
    yield from templates.faults() or templates.doubts()
    for name, contest in settings.file.contest.items():
        for picture in filter(None, (contest.background, contest.logo)):
            try:
                Image.open(settings.path(picture)).close()
            except OSError:
                yield f"contest.{name}: {picture} is not a picture that can be read; use PNG or JPEG"


def _writable(folder: Path) -> Iterator[str]:
    existing = next(path for path in (folder, *folder.parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        yield f"{folder} cannot be written to"
    elif (free := shutil.disk_usage(existing).free) < LOW_DISK_BYTES:
        yield f"only {free // 10**6} MB are free for {folder}"


def _disk(settings: Settings) -> Iterator[str]:
    yield from _writable(settings.database.parent)
    if settings.database.exists() and (fault := damage(open_database(settings.database))):
        yield f"the database is damaged ({fault}); restore a backup"


def _stored_logs(settings: Settings) -> Iterator[str]:
    if settings.database.exists():
        yield from (f"{item.text}\n       {item.command}" for item in stranded(Desk(settings, time.time)))


def _ports(settings: Settings) -> Iterator[str]:
    file = settings.file
    if not (file.smtp or file.imap or file.web):
        yield "no log can reach the robot; add [imap], [smtp] or [web]"
    if not (settings.database.exists() and is_running(settings.database)):
        for name, section in (("smtp", file.smtp), ("web", file.web)):
            if section:
                host, port = host_and_port(section.listen)
                try:
                    socket.create_server(
                        (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
                    ).close()
                except OSError as fault:
                    yield f"{name}.listen: cannot listen on {section.listen}: {fault.strerror}"
    if file.smtp:
        server_tls(file.smtp, settings)


def _mailbox(settings: Settings) -> Iterator[str]:
    if account := settings.file.imap:
        with imap_poller.logged_in(account, settings) as client:
            yield from (
                f'imap.folders: the mailbox has no folder "{name}"' for name in imap_poller.folders(client, account)[1]
            )


def _sending(settings: Settings) -> Iterator[str]:
    account = settings.file.outgoing
    if not account:
        yield "there is no [outgoing] section, so no reply will be sent"
    elif account.maildir:
        yield from _writable(settings.path(account.maildir))
    else:
        with transport(account, settings):
            pass


def examine(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Each thing tried, with its faults."""
    settings, faults = read_settings(path)
    yield "settings", faults
    if not settings:
        return
    checks: list[tuple[str, Callable[[Settings], Iterator[str]], str]] = [
        ("rule files", _rules, "country_file"),
        ("templates and pictures", _templates, "robot.templates"),
        ("disk and database", _disk, "robot.data"),
        ("ports", _ports, "smtp."),
        ("imap mailbox", _mailbox, "imap."),
        ("outgoing mail", _sending, "outgoing."),
    ]
    # A rule file that did not load would make its logs look stranded, and a desk needs its templates and database.
    desk_opens = not faults
    for name, check, needs in checks:
        # Wrong settings are not tried: that could send a password in the clear.
        if any(f": {needs}" in fault for fault in faults) or (check is _mailbox and not settings.file.imap):
            continue
        found: list[str] = []
        try:
            for fault in check(settings):
                found.append(fault)
        except SetupError as wrong:
            found += wrong.faults
        except imap_poller.FAULTS as failure:
            found.append(describe(failure))
        if found and check in (_templates, _disk):
            desk_opens = False
        yield name, found
    if desk_opens:
        yield "stored logs", list(_stored_logs(settings))
