"""How easily one call is miscopied as another."""

from rapidfuzz.distance import OSA

from robot.callsigns.shape import base_call

_MORSE_CONFUSIONS = ("SH5", "BD6", "UV4", "O0", "EIS", "J1W", "Z7G", "O98", "AU", "ND")


def edits(heard: str, call: str) -> int:
    """Edits and swaps between two calls, counted up to 3. A portable prefix or suffix counts as one."""
    if heard != call and base_call(heard) == base_call(call):
        return 1
    return OSA.distance(heard, call, score_cutoff=2)


def sounds_alike(heard: str, call: str) -> bool:
    """Whether the calls differ only in signs that are a dot or dash apart in Morse."""
    return len(heard) == len(call) and all(
        a == b or any(a in signs and b in signs for signs in _MORSE_CONFUSIONS)
        for a, b in zip(heard, call, strict=True)
    )
