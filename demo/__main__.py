"""Plays one round to the real daemon, from e-mail to published results. Nothing leaves this machine."""

import re
import shutil
import signal
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path

from demo.rehearsal import Rehearsal, log_mail, text_of, wait_for
from demo.simulation import POLAND, address, simulate
from robot.rules.loader import load_contest

CONTEST, DAY = "ttc-spcwc", "2026-07-28"
CONTESTS = [CONTEST, "powstanie-warszawskie", "dzien-energetyka", "tisza-cup"]
EDITION = ("--contest", CONTEST, "--date", DAY)


def step(text: str) -> None:
    print(f"\n=== {text}\n", flush=True)


def play(robot: Rehearsal) -> None:
    edition = load_contest(CONTEST).edition(date.fromisoformat(DAY))
    logs = simulate(edition, 30, 1200, prefixes=[*POLAND, "DL", "OK", "OM", "HA"]).logs
    faulty = next(call for call in logs if call.startswith("DL"))
    step(f"The round is over. {len(logs)} stations mail their logs; {faulty} mistypes the category.")
    robot.start(f"{DAY}T21:00:00Z")
    spoilt = {**logs, faulty: re.sub("CATEGORY: .*", "CATEGORY: SINGLE", logs[faulty])}
    robot.send(*(log_mail(address(call), call, log) for call, log in spoilt.items()))
    wait_for(lambda: len(robot.sent()) == len(logs))
    confirmation = min(robot.replies("accepted"), key=lambda mail: mail["Subject"])
    for title, mail in (("A confirmation", confirmation), ("The refusal", robot.replies("refused")[0])):
        step(title)
        print(f"To: {mail['To']}\nSubject: {mail['Subject']}\n\n{text_of(mail)}")
    robot.send(log_mail(address(faulty), faulty, logs[faulty]))
    wait_for(lambda: len(robot.replies("accepted")) == len(logs))
    robot.stop()

    step(f"{faulty} has sent a mended log. The deadline passes, and the organisers get the results.")
    robot.start("2026-07-29T20:31:00Z")
    wait_for(lambda: robot.sent("Results for review"))
    print(robot.run("results", *EDITION, "--format", "text").stdout)
    robot.stop()

    step("A day later the results are published, and each entrant gets a check report.")
    robot.start("2026-07-30T20:35:00Z")
    wait_for(lambda: len(robot.sent("your result") + robot.sent("Twój wynik")) == len(logs))
    reports = robot.folder / "reports"
    reports.mkdir()
    for mail in robot.sent("your result") + robot.sent("Twój wynik"):
        (reports / f"{mail['Subject'].partition(':')[0]}.txt").write_text(text_of(mail), "utf-8")
    print(f"Mail sent:     {robot.folder / 'sent' / 'new'}\nCheck reports: {reports}\nSettings:      {robot.config}")


def main() -> None:
    folder = Path("demo-run").absolute()
    shutil.rmtree(folder, ignore_errors=True)
    robot = Rehearsal(folder, CONTESTS, web_port=8080)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        play(robot)
        if "--stay" in sys.argv:
            print(f"\nThe site is open at {robot.url}/ until you press Ctrl-C.", flush=True)
            with suppress(KeyboardInterrupt):
                signal.pause()
        else:
            print("\nTo look at the web site, run: make demo-site")
    finally:
        robot.stop()


main()
