"""The rest of an untidy contact line: finds the worked call between the two exchanges."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from robot.cabrillo.exchange import MISSING, USUAL_RST, Exchange, ExchangeReader
from robot.callsigns.shape import is_call

_FUSED_CALL, _ODD_CALL, _LETTERS_ONLY, _NO_CALL, _OUT_OF_RUN = 3, 4, 7, 12, 4
_CALL_SIGNS = re.compile(r"[A-Z0-9/?*.-]{3,20}")
_EXCHANGE_BEGINS = re.compile(r"(?<=[A-Z])(?=[1-5][0-9N]{1,2}(?:[-/]?[0-9]{1,4})?(?:[-/]?[A-Z]{1,4})?$)")
_NUMBER_AND_ODD_CALL = re.compile(r"([0-9]+)([A-Z]+[0-9][A-Z0-9]+)")
_AFTER_REPORT = re.compile(r"\b5[5-9N][9N]?[ /-]([0-9]+)")
LEFTOVERS = ("transmitter-id", "trailing-text")


class TooUntidy(Exception):
    """Too many of a log's lines have had to be puzzled out."""


class Tail(NamedTuple):
    own: str
    sent: Exchange
    call: str
    received: Exchange
    fused: str


class Habits:
    """How this log writes its exchanges, to settle what one line leaves open."""

    def __init__(self, lines: list[str]) -> None:
        tails = [line.upper().replace("Ø", "0").split()[4:24] for line in lines[:300]]
        self.words = Counter(word for tail in tails for word in tail)
        # Those after a report are surely of the exchange, and no points or transmitter column.
        numbers = [number for tail in tails for number in _AFTER_REPORT.findall(" ".join(tail))] or [
            word for word in self.words.elements() if word.isdigit() and not USUAL_RST.fullmatch(word)
        ]
        self.widths = Counter(map(len, numbers))
        # Readings left to try: ample for the untidiest real log, and an end to a file made to waste time.
        self.effort_left = 150_000
        self.swapped_sent = self.swapped_received = False
        # What was sent in the line above.
        self.previous: Exchange | None = None

    def breaks_run(self, sent: Exchange) -> bool:
        """Whether this is neither the next number after the line above, nor the same exchange again."""
        above = self.previous
        if above is None:
            return False
        return abs(sent.serial - above.serial) != 1 if sent.serial > 0 else sent.values != above.values

    def weight(self, piece: str, sent: Exchange) -> tuple[bool, int, int]:
        """Whether the exchange keeps to the run, and how usual `piece` is as its end."""
        follows = not self.breaks_run(sent)
        if piece[-1].isdigit():
            return follows, self.widths[len(piece)], 0
        return follows, self.words[piece], sum(count for word, count in self.words.items() if word.startswith(piece))


def is_swapped(exchanges: list[Exchange]) -> bool:
    """Whether most of these have the report after the number."""
    places = Counter(tuple(bool(USUAL_RST.fullmatch(word)) for word in exchange.written) for exchange in exchanges)
    first = sum(count for usual, count in places.items() if any(usual[:1]))
    later = sum(count for usual, count in places.items() if any(usual[1:]))
    return later > first and later > len(exchanges) / 2


def _call_cost(word: str) -> int | None:
    if is_call(word):
        return 0
    if not _CALL_SIGNS.fullmatch(word) or not re.search("[A-Z]", word):
        return None
    return _LETTERS_ONLY if word.isalpha() else _ODD_CALL


def _calls_in(word: str) -> Iterator[tuple[str, str, str, int]]:
    """Ways to find a call in one word: what stands before it, the call, what follows it, and the cost."""
    word = word.strip("/") if len(word) > 1 else word
    cost = _call_cost(word)
    if cost is not None:
        yield "", word, "", cost
    if not 4 < len(word) <= 32 or (cost == 0 and word[0].isalpha() and "/" not in word):
        return
    for end in (len(word), *(found.start() for found in _EXCHANGE_BEGINS.finditer(word))):
        for start in range(end - 2):
            if end - start < len(word) and is_call(word[start:end]):
                yield word[:start], word[start:end], word[end:], _FUSED_CALL
        if end < len(word) and word[0].isalpha() and _call_cost(word[:end]) == _ODD_CALL:
            yield "", word[:end], word[end:], _FUSED_CALL + _ODD_CALL
    if found := _NUMBER_AND_ODD_CALL.fullmatch(word):
        yield found[1], found[2], "", _FUSED_CALL + _ODD_CALL


def _own_call(words: list[str], call: str) -> tuple[str, list[str], str]:
    first = words[0] if words else ""
    if call and first.startswith(call) and re.match("[0-9][0-9N]", first[len(call) :]):
        return call, [first[len(call) :], *words[1:]], first
    for before, found, after, _ in sorted(_calls_in(first), key=lambda way: way[3]):
        if not before and not USUAL_RST.match(found):
            return found, [*filter(None, [after]), *words[1:]], first if after else ""
        if not before and is_call(found):
            return found, words[1:], ""
    return "", words[first == "?" :], ""


def read_tail(text: str, reader: ExchangeReader, phone: bool, call: str, habits: Habits, one_sided: bool) -> Tail:
    """`one_sided` is for listeners who copy only the first station's exchange."""
    if habits.effort_left < 0:
        raise TooUntidy
    own, words, own_fused = _own_call(text.split()[:24], call)
    # An exchange takes about one word a field, so the call cannot stand much further in.
    reach = len(reader.fields) + 3 if reader.fields else 8
    places = [*words, ""][:reach]
    candidates = [(at, *way) for at, word in enumerate(places) for way in [*_calls_in(word), ("", "", word, _NO_CALL)]]
    least, best = 1000, list[tuple[str, Tail]]()
    for at, before, found, after, cost in sorted(candidates, key=lambda candidate: candidate[-1]):
        if cost > least:
            break
        habits.effort_left -= 1
        sent = reader.read(" ".join([*words[:at], before]).strip(), phone, habits.swapped_sent)
        cost += sent.cost + MISSING // 2 * any(quirk in LEFTOVERS for quirk in sent.quirks)
        cost += _OUT_OF_RUN * (any(map(str.isdigit, before)) and habits.breaks_run(sent))
        if cost > least:
            continue
        received = reader.read(" ".join([after, *words[at + 1 :]]).strip(), phone, habits.swapped_received)
        cost += min(received.cost, 1) if one_sided else received.cost
        if not reader.fields:
            cost += abs(len(sent.values) - len(received.values)) // 2
        if cost < least:
            least, best = cost, []
        if cost == least:
            best.append(
                (before, Tail(own, sent, found, received, places[at] if found and before + after else own_fused))
            )
    if len(best) > 1 and all(before for before, _ in best):
        best.sort(key=lambda way: habits.weight(way[0], way[1].sent), reverse=True)
    return best[0][1]
