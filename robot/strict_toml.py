"""Strict TOML for rule files and settings: every fault is reported at once, with its key and a suggestion."""

import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from robot.problems import SetupError

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
OneOrMore = Annotated[list[T], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]

_EXPECTED = {
    "int_type": "a whole number, without quotes",
    "float_type": "a number, without quotes",
    "bool_type": "true or false, without quotes",
    "string_type": "text in quotes",
    "date_type": "a date such as 2026-06-02, without quotes",
    "list_type": "a list in [square brackets]",
    "dict_type": "a table",
    "model_type": "a table",
}


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, defer_build=True)


def suggest(word: str, known: Iterable[str]) -> str:
    by_lower = {choice.lower(): choice for choice in known}
    if near := get_close_matches(word.lower(), by_lower, n=1):
        return f'did you mean "{by_lower[near[0]]}"?'
    if not by_lower:
        return "none is defined"
    return "choose from: " + ", ".join(list(by_lower.values())[:30])


def read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as fault:
        raise SetupError(f"{path}: cannot be read: {fault.strerror}") from None
    except UnicodeDecodeError:
        raise SetupError(f"{path}: is not UTF-8 text; save it with the UTF-8 encoding") from None
    except tomllib.TOMLDecodeError as fault:
        raise SetupError(f"{path}: is not valid TOML: {fault}") from None


def validate(model: type[M], raw: Mapping[str, Any]) -> tuple[M | None, list[str]]:
    """Returns the model and its faults. With faults the model is only good for finding further ones."""
    try:
        return model.model_validate(raw), []
    except ValidationError as invalid:
        found = invalid.errors()
    faults = [f"{_key(fault['loc'], raw)}: {_explain(model, fault)}" for fault in found]
    try:
        return model.model_validate(_without(raw, [fault["loc"] for fault in found])), faults
    except ValidationError:
        return None, faults


def _without(value: Any, paths: list[tuple[int | str, ...]]) -> Any:
    def below(key: int | str) -> list[tuple[int | str, ...]]:
        return [path[1:] for path in paths if path and path[0] == key]

    if isinstance(value, dict):
        return {key: _without(item, below(key)) for key, item in value.items() if () not in below(key)}
    if isinstance(value, list):
        return [_without(item, below(n)) for n, item in enumerate(value) if () not in below(n)]
    return value


def _key(path: tuple[int | str, ...], value: Any) -> str:
    key = ""
    for step in path:
        if isinstance(step, str) and step != "[key]":
            key += f".{step}"
            value = value.get(step) if isinstance(value, dict) else None
        elif isinstance(step, int) and isinstance(value, list):
            key += f"[{step + 1}]"
            value = value[step] if step < len(value) else None
    return key.lstrip(".")


def table_in(annotation: Any) -> type[BaseModel] | None:
    """The table that a key holds, alone or in a list or mapping."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next((table for inner in get_args(annotation) if (table := table_in(inner))), None)


def _explain(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    kind = fault["type"]
    if kind == "extra_forbidden":
        for step in fault["loc"][:-1]:
            if step in model.model_fields:
                model = table_in(model.model_fields[step].annotation) or model
        return f"unknown key; {suggest(fault['loc'][-1], model.model_fields)}"
    if kind == "missing":
        return "is missing; add it"
    if kind == "literal_error":
        choices = [choice.strip(" '") for choice in fault["ctx"]["expected"].replace(" or ", ",").split(",")]
        return f'"{fault["input"]}" is not allowed; {suggest(str(fault["input"]), choices)}'
    if kind in _EXPECTED:
        return f"should be {_EXPECTED[kind]}"
    return str(fault["msg"]).removeprefix("Value error, ").replace("Input should", "should")
