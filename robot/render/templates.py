"""Jinja2 templates. A file in the organiser's own folder replaces the shipped one of the same name."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, TemplateError, select_autoescape

from robot import clock
from robot.problems import SetupError
from robot.render import tables
from robot.render.words import Words, catalogue
from robot.shipped import TEMPLATES


def _wrap(text: str, first: str = "") -> str:
    return textwrap.TextWrapper(76, first, " " * len(first), break_long_words=False, break_on_hyphens=False).fill(text)


class Templates:
    def __init__(self, overrides: Path | None = None) -> None:
        self._overrides = overrides
        self._environment = Environment(
            loader=FileSystemLoader([folder for folder in (overrides, TEMPLATES) if folder]),
            undefined=StrictUndefined,
            autoescape=select_autoescape(["html"]),
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
            auto_reload=False,
        )
        self._environment.filters.update(wrap=_wrap, stamp=clock.stamp, deadline=clock.deadline_stamp, hhmm=clock.hhmm)
        self._environment.globals.update(
            edition_title=tables.edition_title, heading=tables.heading, score_columns=tables.score_columns
        )

    def words(self, language: str) -> Words:
        return Words(language, self._overrides)

    def render(self, template: str, language: str, values: Mapping[str, Any]) -> str:
        return self._environment.get_template(template).render(values, t=self.words(language), language=language)

    def faults(self) -> list[str]:
        """What is wrong with the organiser's own files."""
        faults: list[str] = []
        for path in sorted(self._overrides.rglob("*.*")) if self._overrides else ():
            name = path.relative_to(self._overrides or "").as_posix()
            try:
                if not (TEMPLATES / name).is_file():
                    continue
                if path.suffix == ".toml":
                    catalogue(path.stem, self._overrides)
                else:
                    self._environment.get_template(name)
            except SetupError as fault:
                faults += fault.faults
            except (TemplateError, UnicodeError) as fault:
                faults.append(f"{path}: line {getattr(fault, 'lineno', '?')}: {fault}")
        return faults
