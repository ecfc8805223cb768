"""What the rules can ask about a station: its country, its prefix and the groups it belongs to."""

import re
import sys

from msgspec import Struct

from robot.callsigns.countries import NOWHERE, CountryFile
from robot.callsigns.shape import base_call, is_call, suffixes, wpx_prefix
from robot.rules.schema import Group, Rules

YEAR_IN_CALL = re.compile(r"\{YEAR(?: *- *(\d{1,4}))?\}")


class Station(Struct, frozen=True, gc=False):
    call: str
    prefix: str
    country: str
    dxcc: str
    continent: str
    zone: str
    groups: frozenset[str]
    # Equal for stations that no condition in a rule file can tell apart.
    kind: str


def _as_call(name: str) -> str:
    """Most listeners' ids begin with their country's prefix. The Dutch, British and German ones do not."""
    if is_call(name):
        return name
    letters = re.sub("[-/0-9].*", "", name)
    return {"NL": "PA", "BRS": "G", "RS": "G", "DE": "DL"}.get(letters, name.partition("-")[0])


def group_calls(group: Group, year: int) -> list[str]:
    return [YEAR_IN_CALL.sub(lambda found: str(year - int(found[1] or 0)), call) for call in group.calls]


class Stations(dict[str, Station]):
    """Looks each call up once."""

    def __init__(self, rules: Rules, year: int, countries: CountryFile) -> None:
        self._countries = countries
        conditions = (*rules.points, *rules.multipliers)
        self._by_country = (
            any(group.countries for group in rules.groups.values())
            or any(when.same or when.continent or when.own_continent for when in conditions)
            or any(multiplier.count in ("country", "dxcc", "continent") for multiplier in rules.multipliers)
        )
        self._groups = []
        for name, group in rules.groups.items():
            # By DXCC number, so that Italy includes Sicily.
            dxcc = {c.dxcc for c in countries.countries if c.name in group.countries or c.prefix in group.countries}
            self._groups.append((name, set(group_calls(group, year)), dxcc, set(group.suffixes)))

    def __missing__(self, call: str) -> Station:
        where = self._countries.locate(_as_call(call)) if self._by_country else NOWHERE
        endings = suffixes(call) if "/" in call else []
        groups = frozenset(
            name
            for name, calls, dxcc, group_suffixes in self._groups
            if where.dxcc in dxcc or call in calls or base_call(call) in calls or group_suffixes.intersection(endings)
        )
        place = where.prefix, where.dxcc, where.continent, where.zone
        station = Station(call, wpx_prefix(call), *place, groups, sys.intern("|".join([*place, *sorted(groups)])))
        self[call] = station
        return station
