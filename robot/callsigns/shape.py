"""The parts of a callsign, told from its letters alone."""

import re
from functools import lru_cache

_HOME = re.compile(r"(?:[BFGIKMNRUW]|[A-Z]{2}|[2-9][A-Z]|1[ABS]|3DA|[A-Z][0-9])[0-9]{1,6}[A-Z]{1,9}")
_CALL_LETTERS = re.compile(r"[A-Z0-9]+(?:/[A-Z0-9]+){0,3}")
_SUFFIX_AND_REPORT = re.compile(r"/(?:[APM]|[AM]M|QRP)5[5-9]9?$")
_LISTENER = re.compile(r"[A-Z0-9]{1,4}(?:[-/][A-Z0-9]{1,8}){1,3}|[A-Z]{1,4}[0-9]{4,8}[A-Z]{0,3}")
_CATEGORY_LIKE = re.compile(r"[A-Z]*(160|80|40|20|15|10)(M|[LH]P|QRP)")
FUNCTIONAL_SUFFIXES = frozenset({"P", "M", "MM", "AM", "A", "QRP", "QRPP", "LH", "J", "E", "YL"})


def is_call(text: str) -> bool:
    """A well-formed callsign, with or without portable parts."""
    if _SUFFIX_AND_REPORT.search(text):
        return False
    return has_call_letters(text) and any(_HOME.fullmatch(part) for part in text.split("/"))


def has_call_letters(text: str) -> bool:
    return 3 <= len(text) <= 20 and _CALL_LETTERS.fullmatch(text) is not None and not text.isdigit()


def is_listener_id(text: str) -> bool:
    """Such as SP-01342, SP0065PW or SP6-01-442."""
    return bool(_LISTENER.fullmatch(text) and re.search("[A-Z]", text) and re.search("[0-9]{2}", text))


def _split(call: str) -> tuple[str, str, list[str]]:
    """The home call, the designator of where it operates from, and the functional suffixes."""
    parts = [part for part in call.split("/") if part] or [call]
    suffixes: list[str] = []
    while len(parts) > 1 and parts[-1] in FUNCTIONAL_SUFFIXES:
        suffixes.append(parts.pop())
    home = max(reversed(parts), key=lambda part: (_HOME.fullmatch(part) is not None, len(part)))
    parts.remove(home)
    return home, parts[0] if parts else "", suffixes


def base_call(call: str) -> str:
    return _split(call)[0] if "/" in call else call


def suffixes(call: str) -> list[str]:
    return _split(call)[2]


def location(call: str) -> str:
    """The text whose beginning tells where the station is: DL for DL/SP1NQN, UA9ABC for UA1ABC/9."""
    home, designator, _ = _split(call)
    if len(designator) == 1 and designator.isdigit():
        return re.sub(r"[0-9](?=[A-Z]*$)", designator, home)
    return home if designator.isdigit() else designator or home


@lru_cache(maxsize=65536)
def wpx_prefix(call: str) -> str:
    """The prefix as the CQ WPX contest defines it."""
    place = location(call)
    found = re.match(r".+[0-9]", place)
    return found.group() if found else place[:2] + "0"


def file_stem(call: str) -> str:
    """The call as it stands in file names and web addresses."""
    return re.sub(r"[^A-Za-z0-9-]", "_", call)


def call_in(text: str) -> str:
    """The first call in a subject or a file name."""
    words = "".join(sign if sign.isalnum() or sign in "/-" else " " for sign in text[:300].upper()).split()
    calls = [part for word in words for part in word.split("-") if is_call(part) and not _CATEGORY_LIKE.fullmatch(part)]
    ids = [word for word in words if is_listener_id(word) and re.match("[A-Z]{1,2}[0-9]?-", word)]
    return next(iter(calls or ids), "")
