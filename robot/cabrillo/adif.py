"""The records of an ADIF (.adi) file."""

import re

_FIELD = re.compile(r"<(\w{1,40})(?::([0-9]{1,6})(?::\w)?)?>")


def records(text: str, most: int) -> list[tuple[int, dict[str, str]]]:
    found: list[tuple[int, dict[str, str]]] = []
    record: dict[str, str] = {}
    line, counted = 1, 0
    for field in _FIELD.finditer(text):
        name = field[1].upper()
        if name == "EOH":
            record = {}
        elif name == "EOR" and record:
            found.append((line, record))
            record = {}
            if len(found) >= most:
                break
        elif field[2] and len(record) < 200:
            if not record:
                line += text.count("\n", counted, field.start())
                counted = field.start()
            # Programs count lengths in bytes or in letters, so a value never runs into the next field.
            value = text[field.end() : field.end() + min(int(field[2]), 100)]
            record[name] = value.partition("<")[0].strip()
    if "CALL" in record:
        found.append((line, record))
    return found if any("CALL" in record for _, record in found) else []
