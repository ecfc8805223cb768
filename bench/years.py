"""Years of weekly rounds, played on a clock that is wound by hand."""

import gc
import os
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from statistics import median

from bench.common import FOLDER, Row, ttc
from demo.rehearsal import ROBOT, Rehearsal, log_mail
from demo.simulation import address, simulate
from robot.clock import DAY, HOUR
from robot.daemon import Daemon
from robot.office.desk import Desk
from robot.settings import load_settings
from robot.store.inbox import Envelope
from robot.web.app import create_app


class _Club:
    def __init__(self, name: str, entrants: int) -> None:
        self.first = ttc()
        self.now = self.first.end * 60.0
        self.desk = Desk(load_settings(Rehearsal(FOLDER / name, ["ttc-spcwc"]).config), lambda: self.now)
        self.daemon = Daemon(self.desk)
        self.logs = simulate(self.first, entrants, 40 * entrants).logs
        self.weeks = 0

    def week(self, tick_seconds: int) -> None:
        day = self.first.date + timedelta(weeks=self.weeks)
        self.weeks += 1
        for call, log in self.logs.items():
            mail = log_mail(address(call), call, log.replace(str(self.first.date), str(day)))
            self.daemon.commit(Envelope(address(call), [ROBOT]), mail.as_bytes())
        for _ in range(7 * DAY // tick_seconds):
            while self.daemon.take_in() or self.daemon.send():
                pass
            self.now += tick_seconds
            self.daemon.tick()


def results_page() -> Iterator[Row]:
    young, old = _Club("one-round", 30), _Club("ten-years", 30)
    young.week(DAY)
    for _ in range(522):
        old.week(DAY)
    clients = [create_app(club.desk).test_client() for club in (young, old)]
    times: tuple[list[float], list[float]] = [], []
    for _ in range(200):
        for client, taken in zip(clients, times, strict=True):
            start = time.perf_counter()
            page = client.get("/en/ttc-spcwc/2026-07-28/")
            taken.append(time.perf_counter() - start)
            assert b"Published" in page.data
    one, many = map(median, times)
    yield Row(
        "A results page with ten years stored",
        f"{many * 1000:.1f} ms; with one round {one * 1000:.1f} ms; ratio {many / one:.2f}",
        many <= 2 * one,
    )


def _footprint() -> tuple[float, int]:
    gc.collect()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6, len(os.listdir("/proc/self/fd"))


def ticks() -> Iterator[Row]:
    club = _Club("one-year", 30)
    marks = []
    for week in range(1, 53):
        club.week(HOUR // 12)
        if week in (13, 52):
            marks.append(_footprint())
    (early, files_early), (late, files_late) = marks
    found = f"{early:.0f} MB and {files_early} open files after 13 weeks; {late:.0f} MB and {files_late} after 52"
    yield Row("A year of ticks, one every 5 minutes", found, late <= 1.05 * early and files_late <= files_early)
