"""The rows of a CSV or tab-separated table whose header row names its columns, in English or Polish."""

import csv
import re
import unicodedata

# Columns become ADIF fields, so that one converter serves both formats.
_COLUMNS = {
    "CALL": "call|callsign|worked|workedcall|callworked|station|hiscall|theircall|dxcall|heard|heardcall|heardstation"
    "|callheard|callrcvd|rcvdcall|znak|stacja|znakkorespondenta|znakstacji",
    "CORRESPONDENT": "correspondent|correspondentcall|korespondent|working|with|workedwith|call2|partner",
    "STATION_CALLSIGN": "stationcallsign|mycall|mycallsign|owncall|callsent|sentcall|operator|mojznak|swl|swlcall",
    "QSO_DATE": "(qso)?date(utc)?|data",
    "TIME_ON": "time(on|utc)?|utc(time)?|(czas|godzina|godz)(utc)?",
    "DATE_TIME": "datetime(utc)?|timestamp|dataiczas",
    "FREQ": "(freq|frequency|qrg|czestotliwosc)(khz|mhz)?|khz|mhz",
    "BAND": "band|pasmo",
    "MODE": "mode|emisja|mod",
    "RST_SENT": "(rst?|report|raport){sent}|{sent}(rst?|report)",
    "RST_RCVD": "(rst?|report|raport){rcvd}|{rcvd}(rst?|report)|rst|report|raport",
    "STX": "stx|{number}{sent}|{sent}{number}",
    "SRX": "srx|{number}{rcvd}|{rcvd}{number}",
    "STX_STRING": "stxstring|sent|snt|nadane|nadano|{exchange}{sent}|{sent}{exchange}",
    "SRX_STRING": "srxstring|rcvd|rcv|received|odebrane|odebrano|{exchange}{rcvd}?|{rcvd}{exchange}|sentcode",
    "MY_CQ_ZONE": "my(cq)?zone|(cq)?zone{sent}|{sent}(cq)?zone",
    "CQZ": "cqz|(cq)?zone{rcvd}?|{rcvd}(cq)?zone|strefa",
}
_WORDS = {
    "sent": "(s|sent|snt|tx|out|nad|nadan[yae]|wyslan[yae])",
    "rcvd": "(r|rcvd|rcv|recv|recd|received|rx|in|odb|odebran[yae])",
    "number": "(nr|no|num|number|serial|numer)",
    "exchange": "(exch|exchange|code|grupa|wymiana)",
}


def _column(title: str) -> str:
    word = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", title[:40].lower().replace("ł", "l")))
    return next((name for name, titles in _COLUMNS.items() if re.fullmatch(titles.format(**_WORDS), word)), "")


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:2000]], delimiter=delimiter, skipinitialspace=True), [])]


def records(text: str, most: int) -> tuple[str, list[tuple[int, dict[str, str]]], list[int]] | None:
    """The text above the table, its rows, and the lines in it that are no contacts. None if there is no table."""
    lines = text.split("\n")
    for top, line in enumerate(lines[:40]):
        delimiter = max("\t;,|", key=line[:2000].count)
        columns = [_column(cell) for cell in _cells(line, delimiter)[:60]]
        if "CALL" in columns and len(set(columns) - {""}) >= 3:
            rows, skipped = [], []
            for number, row in enumerate(lines[top + 1 :], top + 2):
                cells = _cells(row, delimiter)
                record: dict[str, str] = {}
                for name, cell in zip(columns, cells, strict=False):
                    if name and cell:
                        record.setdefault("CORRESPONDENT" if name == "CALL" and name in record else name, cell[:100])
                if len(record) >= 3:
                    rows.append((number, record))
                elif any(cells):
                    skipped.append(number)
                if len(rows) >= most:
                    break
            above = (
                re.sub(rf"(?<=\w):?[{delimiter}]", ": ", row[:200].strip(delimiter), count=1) for row in lines[:top]
            )
            return "\n".join(above), rows, skipped[:100]
    return None
