"""What one contact is worth. The rule file's tables are compiled to small functions, as this runs for every line."""

from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from operator import attrgetter

from robot.cabrillo.exchange import Exchange
from robot.rules.contest import Slot
from robot.rules.formula import VARIABLES, Formula
from robot.rules.schema import Condition, Multiplier, Rules
from robot.rules.stations import Station

Values = tuple[str, ...]
# The slot, and the values sent and received.
Test = Callable[[Slot, Values, Values], object]
MultiplierKey = tuple[int, Hashable, str]


def scope_of(names: Sequence[str]) -> Callable[[Slot], Hashable]:
    return attrgetter(*names) if names else lambda slot: ""


def comparable(values: list[str]) -> set[str]:
    return {*values, *(value.lstrip("0") or "0" for value in values if value.isdigit())}


def _in_slot(name: str, wanted: list[str]) -> Test:
    at = Slot._fields.index(name)
    return lambda slot, sent, received: slot[at] in wanted


def _in_exchange(at: int, values: list[str], is_sent: bool) -> Test:
    wanted = comparable(values)
    return lambda slot, sent, received: (sent if is_sent else received)[at] in wanted


def _same_field(at: int) -> Test:
    return lambda slot, sent, received: received[at] and received[at] == sent[at]


def _both(first: Test, second: Test) -> Test:
    return lambda slot, sent, received: first(slot, sent, received) and second(slot, sent, received)


def _compile(when: Condition, fields: list[str]) -> Test | None:
    """The part of a condition that is about the contact. None where that always holds."""
    tests = [_in_slot(name, wanted) for name in ("band", "mode", "part") if (wanted := getattr(when, name))]
    tests += [_in_exchange(fields.index(name), values, False) for name, values in when.received.items()]
    tests += [_in_exchange(fields.index(name), values, True) for name, values in when.sent.items()]
    tests += [_same_field(fields.index(name)) for name in when.same if name in fields]
    return reduce(_both, tests) if tests else None


def _fits(when: Condition, fields: list[str], own: Station, other: Station) -> bool:
    """The part of a condition that is about the two stations."""
    return (
        (not when.group or not other.groups.isdisjoint(when.group))
        and (not when.own_group or not own.groups.isdisjoint(when.own_group))
        and (not when.continent or other.continent in when.continent)
        and (not when.own_continent or own.continent in when.own_continent)
        and all(getattr(own, name) == getattr(other, name) != "" for name in when.same if name not in fields)
    )


class _Counted:
    def __init__(self, number: int, multiplier: Multiplier, fields: list[str]) -> None:
        self.number = number
        self.name = multiplier.count
        self.test = _compile(multiplier, fields)
        self.scope = scope_of(multiplier.per)
        self.field = fields.index(multiplier.count) if multiplier.count in fields else -1


class Tariff:
    """The rows of points and multipliers that are left once both stations are known."""

    def __init__(self, points: list[tuple[Test | None, int]], counted: list[_Counted]) -> None:
        self._points, self._counted = points, counted

    def points(self, slot: Slot, sent: Values, received: Values) -> int:
        for test, points in self._points:
            if test is None or test(slot, sent, received):
                return points
        return 0

    def multipliers(self, other: Station, slot: Slot, sent: Values, received: Exchange) -> list[MultiplierKey]:
        found = []
        for counted in self._counted:
            if counted.test is None or counted.test(slot, sent, received.values):
                if counted.field < 0:
                    value = getattr(other, counted.name)
                else:
                    value = "" if counted.name in received.odd else received.values[counted.field]
                if value:
                    found.append((counted.number, counted.scope(slot), value))
        return found


class Valuation:
    def __init__(self, rules: Rules) -> None:
        fields = self._fields = [field.name for field in rules.exchange]
        self._points = [(row, (_compile(row, fields), row.points)) for row in rules.points]
        self._counted = [(row, _Counted(n, row, fields)) for n, row in enumerate(rules.multipliers)]
        self._tariffs: dict[tuple[str, str], Tariff] = {}
        self.named = {multiplier.name: n for n, multiplier in enumerate(rules.multipliers) if multiplier.name}
        self.formula = Formula(rules.score, [*VARIABLES, *self.named])

    def between(self, own: Station, other: Station) -> Tariff:
        if (tariff := self._tariffs.get((own.kind, other.kind))) is None:
            tariff = self._tariffs[own.kind, other.kind] = Tariff(
                [row for when, row in self._points if _fits(when, self._fields, own, other)],
                [row for when, row in self._counted if _fits(when, self._fields, own, other)],
            )
        return tariff
