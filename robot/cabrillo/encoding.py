"""Bytes to text. A byte-order mark decides, then strict UTF-8, then the code page that spells the likeliest words."""

import re
from itertools import islice, pairwise

from robot.problems import Problem, warning

_CYRILLIC = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґўјљњћџђ"
_CENTRAL = ("cp1250", "iso-8859-2", "cp852")
# Call prefixes, the letters of the language spoken there, and its code pages. Earlier rows win ties.
_LANGUAGES = (
    ("S[N-R]|3Z|HF", "ąćęłńóśźż", _CENTRAL),
    ("D[A-R]|OE|HB", "äöüßé", ("cp1252",)),
    ("S[A-M]|[78]S|O[F-J]", "åäöé", ("cp1252",)),
    ("L[A-N]|O[U-Z]|5[PQ]|TF", "æøåéðþáíóúýö", ("cp1252",)),
    ("F|O[N-T]|P[A-I]|I", "àâçéèêëîïôùûìò", ("cp1252",)),
    ("E[A-H]|C[Q-T]|P[P-Y]|LU", "áéíóúñãõçêâô", ("cp1252",)),
    ("O[K-M]", "áčďéěíňóřšťúůýžäľĺôŕ", _CENTRAL),
    ("H[AG]", "áéíóöőúüű", _CENTRAL),
    ("Y[O-R]", "ăâîşţ", _CENTRAL),
    ("S5|9A|E7|Y[TU]|4O", "čćđšž", _CENTRAL),
    ("LY", "ąčęėįšųūž", ("cp1257",)),
    ("YL", "āčēģīķļņšūž", ("cp1257",)),
    ("ES", "äõöüšž", ("cp1257",)),
    ("LZ|R|U|E[M-OU-W]|Z3", _CYRILLIC, ("cp1251",)),
)
_NEUTRAL = "\xa0–—‘’“”„°©…"
_SIGNATURES = (
    (b"%PDF", "PDF"),
    (b"Rar!\x1a", "RAR"),
    (b"7z\xbc\xaf", "7z"),
    (b"\xd0\xcf\x11\xe0", "Word/Excel"),
    (b"{\\rtf", "Word (RTF)"),
    (b"\xff\xd8\xff", "JPEG"),
    (b"\x89PNG", "PNG"),
    (b"GIF8", "GIF"),
    (b"\x1f\x8b", "gzip"),
    (b"PK\x03\x04", "ZIP"),
)
# "ÓŁ" in a Polish code page happens to be valid UTF-8, for a letter that never stands beside a Latin one.
_FALSE_UTF8 = re.compile("[A-Za-z][\u0460-\u07ff]|[\u0460-\u07ff][A-Za-z]")


def foreign_format(data: bytes) -> str:
    """The name of the non-text format that the bytes are in, if they show one."""
    name = next((name for signature, name in _SIGNATURES if data.startswith(signature)), "")
    office = (b"[Content_Types].xml", b"vnd.oasis.opendocument")
    return "Word/Excel" if name == "ZIP" and any(mark in data for mark in office) else name


def decode(data: bytes) -> tuple[str, list[Problem]]:
    if wide := _utf16(data):
        return data.decode(wide, "replace"), []
    if data.startswith(b"\xef\xbb\xbf"):
        data = data[3:]
    try:
        text = data.decode()
        if text.isascii() or not _FALSE_UTF8.search(text):
            return text, []
    except UnicodeDecodeError:
        pass
    page = _code_page(data)
    return data.decode(page, "replace"), [warning("encoding", encoding=page)]


def _utf16(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return "utf-16"
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > min(len(data), 400) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _code_page(data: bytes) -> str:
    found = re.search(rb"CALLSIGN\W{1,20}(\w+)", data[:20000].upper())
    call = found[1].decode() if found else ""
    every_word = (word[0] for word in re.finditer(rb"[0-9A-Za-z\x80-\xff]{1,40}", data))
    words = list(islice((word for word in every_word if not word.isascii()), 200))
    best, choice = float("-inf"), "cp1250"
    for prefixes, letters, pages in _LANGUAGES:
        at_home = 0.75 if re.match(prefixes, call) else 0
        for page in pages:
            score = sum(_likelihood(word.decode(page, "replace"), letters, at_home) for word in words)
            if score > best:
                best, choice = score, page
    return choice


def _likelihood(word: str, letters: str, at_home: float) -> float:
    score = 0.0
    in_call = any(sign.isdigit() for sign in word)
    for sign in word:
        if sign.isascii():
            continue
        if sign in "Øø" and in_call:
            score += 2
        elif sign.lower() in letters:
            score += -1 if in_call and letters != _CYRILLIC else 1 + at_home
        elif sign in _NEUTRAL:
            score += 0.5
        else:
            score -= 1 if sign.isalpha() else 3
    for at, (a, b) in enumerate(pairwise(word)):
        if not (a.isalpha() and b.isalpha()) or (a + b).isascii():
            continue
        if (a.islower() and b.isupper()) or (a.isupper() and b.islower() and word[at - 1 : at].isalpha()):
            score -= 2
        if (a.lower() in _CYRILLIC) != (b.lower() in _CYRILLIC):
            score -= 3
        elif a.lower() in _CYRILLIC:
            score += 0.5
    return score
