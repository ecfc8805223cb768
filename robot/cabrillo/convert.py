"""Writes ADIF records and table rows as contact lines, or names what they lack."""

import re
from collections import Counter

from robot.cabrillo.exchange import Field
from robot.cabrillo.sheet import Sheet
from robot.problems import Problem, error, note

_SENT = {"rst": "RST_SENT", "serial": "STX", "zone": "MY_CQ_ZONE", "text": "STX_STRING"}
_RECEIVED = {"rst": "RST_RCVD", "serial": "SRX", "zone": "CQZ", "text": "SRX_STRING"}


def own_call(sheet: Sheet) -> str:
    calls = Counter(record.get("STATION_CALLSIGN") or record.get("OPERATOR", "") for _, record in sheet.records)
    return next((call.upper() for call, _ in calls.most_common() if call), "")


def _exchange(record: dict[str, str], names: dict[str, str], fields: tuple[Field, ...]) -> str:
    """Loggers spread an exchange over several ADIF fields, and may repeat the report or number in the free text."""
    kinds = {field.kind for field in fields} or {"rst", "serial"}
    words = record.get(names["text"], "").upper().split()
    report = record.get(names["rst"], "") if "rst" in kinds else ""
    if len(words) > 1 and words[0] == report:
        del words[0]
    number = record.get(names["serial"], "")
    if "zone" in kinds and "serial" not in kinds:
        number = "" if words else number or record.get(names["zone"], "")
    elif "serial" not in kinds and words:
        number = ""
    digits = re.match(r"[0-9]+", words[-1] if words and not report and len(words) > 1 else "".join(words[:1]))
    if digits and digits[0].lstrip("0") == number.lstrip("0"):
        number = ""
    return " ".join(filter(None, [report, number, *words]))


def _frequency(record: dict[str, str]) -> str:
    band = record.get("BAND", "")
    return record.get("FREQ") or (f"{band}M" if band in ("2", "6", "12", "17", "30", "60") else band)


def contact_lines(
    sheet: Sheet, call: str, fields: tuple[Field, ...], only_band: str, only_mode: str, listener: bool
) -> tuple[list[tuple[int, str, bool]], list[Problem]]:
    lines = []
    present: set[str] = set()
    for number, record in sheet.records:
        time = record.get("TIME_ON", "")
        sent, received = _exchange(record, _SENT, fields), _exchange(record, _RECEIVED, fields)
        values = {
            "FREQ/BAND": _frequency(record) or only_band,
            "MODE": record.get("SUBMODE") or record.get("MODE") or only_mode,
            "QSO_DATE": record.get("QSO_DATE") or record.get("DATE_TIME", ""),
            # Spreadsheets drop the leading zeros of 0005.
            "TIME_ON": time.zfill(4) if time.isdigit() else time or " " * ("DATE_TIME" in record),
        }
        if listener:
            values |= {"CALL": record.get("CALL", ""), "RST_RCVD, SRX/SRX_STRING": received or sent}
            values["CORRESPONDENT"] = record.get("CORRESPONDENT", "")
        else:
            values["STATION_CALLSIGN"] = record.get("STATION_CALLSIGN") or call or "?"
            values |= {"RST_SENT, STX/STX_STRING": sent, "CALL": record.get("CALL", "")}
            values["RST_RCVD, SRX/SRX_STRING"] = received
        present.update(name for name, value in values.items() if value)
        lines.append((number, " ".join(values.values()), False))
    problems = [note("converted", format="ADIF" if sheet.format == "adif" else "CSV")]
    if lines and (missing := [name for name in values if name not in present]):
        problems.append(error("missing-columns", columns="; ".join(missing)))
    return lines, problems


def missing_columns(sent: set[str], received: set[str], fields: tuple[Field, ...]) -> list[Problem]:
    """The refusal for exchange fields that no record holds."""
    columns = [
        f"{names.get(field.kind, names['text'])} ({field.name})"
        for lacking, names in ((sent, _SENT), (received, _RECEIVED))
        for field in fields
        if field.name in lacking
    ]
    return [error("missing-columns", columns="; ".join(columns))] if columns else []
