"""What one contact is worth. The rule file's tables are compiled to small functions, as this runs for every line."""

from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter

from robot.cabrillo.exchange import Exchange
from robot.rules.contest import Slot
from robot.rules.formula import VARIABLES, Formula
from robot.rules.schema import Condition, Multiplier, Rules
from robot.rules.stations import Station

Values = tuple[str, ...]
# The entrant, the other station, the slot, and the values sent and received.
Test = Callable[[Station, Station, Slot, Values, Values], object]
MultiplierKey = tuple[int, Hashable, str]


def scope_of(names: Sequence[str]) -> Callable[[Slot], Hashable]:
    return attrgetter(*names) if names else lambda slot: ""


def comparable(values: list[str]) -> set[str]:
    return {*values, *(value.lstrip("0") or "0" for value in values if value.isdigit())}


def _in_slot(name: str, wanted: list[str]) -> Test:
    at = Slot._fields.index(name)
    return lambda own, other, slot, sent, received: slot[at] in wanted


def _in_exchange(at: int, values: list[str], is_sent: bool) -> Test:
    wanted = comparable(values)
    return lambda own, other, slot, sent, received: (sent if is_sent else received)[at] in wanted


def _same(name: str, fields: list[str]) -> Test:
    if name in fields:
        at = fields.index(name)
        return lambda own, other, slot, sent, received: received[at] and received[at] == sent[at]
    get = attrgetter(name)
    return lambda own, other, slot, sent, received: get(own) == get(other) != ""


def _both(first: Test, second: Test) -> Test:
    return lambda own, other, slot, sent, received: (
        first(own, other, slot, sent, received) and second(own, other, slot, sent, received)
    )


def _compile(when: Condition, fields: list[str]) -> Test | None:
    """None where the condition always holds."""
    tests: list[Test] = []
    groups, own_groups = frozenset(when.group), frozenset(when.own_group)
    if groups:
        tests.append(lambda own, other, slot, sent, received: not groups.isdisjoint(other.groups))
    if own_groups:
        tests.append(lambda own, other, slot, sent, received: not own_groups.isdisjoint(own.groups))
    if when.continent:
        tests.append(lambda own, other, slot, sent, received: other.continent in when.continent)
    if when.own_continent:
        tests.append(lambda own, other, slot, sent, received: own.continent in when.own_continent)
    tests += [_in_slot(name, wanted) for name in ("band", "mode", "part") if (wanted := getattr(when, name))]
    tests += [_in_exchange(fields.index(name), values, False) for name, values in when.received.items()]
    tests += [_in_exchange(fields.index(name), values, True) for name, values in when.sent.items()]
    tests += [_same(name, fields) for name in when.same]
    while len(tests) > 1:
        tests[-2:] = [_both(*tests[-2:])]
    return tests[0] if tests else None


class _Counted:
    def __init__(self, number: int, multiplier: Multiplier, fields: list[str]) -> None:
        self.number = number
        self.name = multiplier.count
        self.test = _compile(multiplier, fields)
        self.scope = scope_of(multiplier.per)
        self.field = fields.index(multiplier.count) if multiplier.count in fields else -1


class Valuation:
    def __init__(self, rules: Rules) -> None:
        fields = [field.name for field in rules.exchange]
        self._points = [(_compile(row, fields), row.points) for row in rules.points]
        self._counted = [_Counted(n, multiplier, fields) for n, multiplier in enumerate(rules.multipliers)]
        self.named = {multiplier.name: n for n, multiplier in enumerate(rules.multipliers) if multiplier.name}
        self.formula = Formula(rules.score, [*VARIABLES, *self.named])

    def points(self, own: Station, other: Station, slot: Slot, sent: Values, received: Values) -> int:
        for test, points in self._points:
            if test is None or test(own, other, slot, sent, received):
                return points
        return 0

    def multipliers(
        self, own: Station, other: Station, slot: Slot, sent: Values, received: Exchange
    ) -> list[MultiplierKey]:
        found = []
        for counted in self._counted:
            if counted.test is None or counted.test(own, other, slot, sent, received.values):
                if counted.field < 0:
                    value = getattr(other, counted.name)
                else:
                    value = "" if counted.name in received.odd else received.values[counted.field]
                if value:
                    found.append((counted.number, counted.scope(slot), value))
        return found
