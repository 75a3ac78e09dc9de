"""The part of a solver that declares variables and rules."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from datetime import timedelta
from enum import Enum
from typing import Any, TypeVar

from . import _native
from ._expressions import Expr, Var, number, truth
from ._kinds import NUMBER, Between, Kind, Label, Length, Moment, Raw, kind_of, listed, spans
from ._plan import decoded

T = TypeVar("T")
Weight = tuple[int, int, bool]
# Whether it is an objective, its tree, and its weight.
Posted = tuple[bool, object, Weight | None]
Named = Var[Any] | str


class Model:
    def __init__(self, native: _native.Solver, step: timedelta) -> None:
        if not isinstance(step, timedelta) or step <= timedelta(0):
            raise ValueError("`step` must be a timedelta above 0")
        self._native, self._step = native, step
        # The variables, and the rules that hold a function and so cannot be saved natively.
        self._items: dict[str, Var[Any] | Posted] = {}
        # The variables that the last plan may have another value for than the solver.
        self._stale: set[str] = set()
        self._defined: set[str] = set()
        # For each open trial, the items that it has replaced.
        self._journals: list[dict[str, Var[Any] | Posted | None]] = []

    def var(
        self,
        name: str,
        values: Iterable[T] | Between[T] | type[T],
        *,
        move_cost: int = 1,
        shift_cost: int = 0,
        unplaced_cost: int | None = None,
        time: object = None,
    ) -> Var[T]:
        """Adds a variable. With an `unplaced_cost` it may be left out, and is then None.

        `time` says when it happens: at a constant, at another variable, or with "self" at its value.
        """
        kind, domain = self._domain(values, None)
        variable: Var[T] = Var(name, kind, self._step, domain if kind == Label() else ())
        self._native.begin()
        is_kept = False
        try:
            self._native.declare(name, domain, unplaced_cost)
            if move_cost != 1:
                self.set_move_cost(variable, move_cost)
            if shift_cost:
                self.set_shift_cost(variable, shift_cost)
            if time is not None:
                self.set_time(
                    variable, variable if isinstance(time, str) and time == "self" else time
                )
            is_kept = True
        finally:
            self._native.end(is_kept)
        self._note(name, variable)
        return variable

    def define(self, name: str, value: Expr[T]) -> Var[T]:
        """Adds a variable that equals `value`, and never counts as moved."""
        if isinstance(value._kind, Label):
            raise TypeError(
                f"{value!r} is {value._kind}, and only numbers and times can be defined"
            )
        self._native.define(name, value._tree)
        variable: Var[T] = Var(name, value._kind, self._step)
        self._defined.add(name)
        self._note(name, variable)
        return variable

    def __getitem__(self, name: str) -> Var[Any]:
        """The variable that has this name."""
        item = self._items.get(name)
        if not isinstance(item, Var):
            raise KeyError(name)
        return item

    def __contains__(self, name: str) -> bool:
        """Whether a variable, a rule, a task or a fact has this name."""
        return self._native.has(name)

    def set_domain(self, variable: Var[T], values: Iterable[T] | Between[T]) -> None:
        """Replaces the values that it may take."""
        _, domain = self._domain(values, variable._kind)
        self._native.set_domain(variable.name, domain)
        if variable._labels:
            variable._labels = variable._labels.union(domain)

    def add(
        self,
        name: str,
        rule: Expr[bool] | bool,
        *,
        weight: int | None = None,
        level: int = 0,
        per_unit: bool = False,
    ) -> None:
        """Adds a rule. With a `weight` it is a wish, which may be broken at that price."""
        self._post(name, (False, truth(rule), _weight(weight, level, per_unit)))

    def minimize(
        self, name: str, value: Expr[Any] | int, *, weight: int = 1, level: int = 0
    ) -> None:
        """Adds an objective. A time or a length counts in the solver's steps."""
        is_timed = isinstance(value, Expr) and isinstance(value._kind, (Moment, Length))
        tree = value._tree if is_timed and isinstance(value, Expr) else number(value)
        self._post(name, (True, tree, (weight, level, True)))

    def maximize(
        self, name: str, value: Expr[Any] | int, *, weight: int = 1, level: int = 0
    ) -> None:
        """Adds the negative of `value` as an objective."""
        self.minimize(name, -value, weight=weight, level=level)

    def set_weight(
        self, name: str, weight: int | None, *, level: int = 0, per_unit: bool = False
    ) -> None:
        """Gives a rule or an objective another weight. None makes a rule hard."""
        own = _weight(weight, level, per_unit)
        self._native.soften(name, own)
        item = self._items.get(name)
        if isinstance(item, tuple):
            self._note(name, (item[0], item[1], own))

    def remove(self, item: Named) -> None:
        """Removes what has the name. A variable takes the rules and the tasks on it along."""
        name = name_of(item)
        self._native.remove(name)
        if not self._journals:
            self._defined.discard(name)
        if name in self._items:
            self._note(name, None)

    def set_move_cost(self, variable: Named, cost: int) -> None:
        """Sets what it costs to move it; 1 by default."""
        self._set("move_cost", name_of(variable), natural(cost))

    def set_shift_cost(self, variable: Named, cost: int) -> None:
        """Sets what each unit of a move's distance costs on top, or each step of a time."""
        self._set("shift_cost", name_of(variable), natural(cost))

    def set_move_level(self, level: int) -> None:
        """Sets the level that moves count on; 0 at first."""
        self._native.set_move_level(level)

    def pin(self, variable: Named) -> None:
        """Holds it at its value in the last plan."""
        self._native.pin(name_of(variable), True)

    def unpin(self, variable: Named) -> None:
        """Lets it move again."""
        self._native.pin(name_of(variable), False)

    def pins(self) -> dict[str, Any]:
        """Each pinned variable with its value."""
        return {name: decoded(self[name], raw) for name, raw in self._native.pins()}

    def start_from(self, values: Mapping[Any, Any]) -> None:
        """Takes these values as the plan in force, by variables or by their names."""
        self._give("start", values)

    def amend(self, values: Mapping[Any, Any]) -> None:
        """Pins variables to these values. The next solve counts that as moves."""
        self._give("amend", values)

    def record(self, values: Mapping[Any, Any]) -> None:
        """Says what really happened. That is no move, and may break rules."""
        self._give("record", values)

    def publish(self) -> None:
        """Counts moves from the present plan, which people have seen, instead of the latest."""
        self._native.publish(True)

    def unpublish(self) -> None:
        """Counts moves from the latest plan again."""
        self._native.publish(False)

    def set_time(self, variable: Named, time: object) -> None:
        """Says when it happens: at a constant, or at the value of a variable."""
        self._set("time", name_of(variable), self._amount(time))

    def advance_to(self, now: object) -> None:
        """Sets the clock. What lies before is history and stays, and nothing else can go there."""
        self._native.advance_to(self._steps(now))

    def set_notice(self, period: object, cost: int) -> None:
        """Makes a move cost so much more if its variable is due within `period`."""
        self._native.set_notice(self._steps(period), cost)

    def _post(self, name: str, posted: Posted) -> None:
        is_objective, tree, weight = posted
        if is_objective:
            has_function = self._native.minimize(name, tree, weight or (1, 0, True))
        else:
            has_function = self._native.add(name, tree, weight)
        if has_function or name in self._items:
            self._note(name, posted if has_function else None)

    def _note(self, name: str, item: Var[Any] | Posted | None) -> None:
        if self._journals:
            self._journals[-1].setdefault(name, self._items.get(name))
        if isinstance(item, Var) or isinstance(self._items.get(name), Var):
            self._stale.add(name)
        if item is None:
            self._items.pop(name, None)
        else:
            self._items[name] = item

    def _set(self, what: str, name: str, item: object) -> None:
        self._native.set(what, name, json.dumps(item))

    def _give(self, how: str, values: Mapping[Any, Any]) -> None:
        raw = self._encoded(values)
        self._native.give(how, raw)
        # Defined variables follow, and nothing tells which.
        self._stale.update(name for name, _ in raw)
        self._stale.update(self._defined)

    def _encoded(self, values: Mapping[Any, Any]) -> list[tuple[str, Raw]]:
        pairs = [(self[name_of(variable)], value) for variable, value in values.items()]
        return [(it.name, None if value is None else it._kind.encode(value)) for it, value in pairs]

    def _steps(self, value: object) -> int:
        """A number as it is, and a time or a length in steps."""
        kind = kind_of(value, self._step)
        return int((NUMBER if isinstance(kind, Label) else kind).encode(value))

    def _amount(self, value: object) -> int | str:
        if isinstance(value, Expr) and not isinstance(value, Var):
            raise TypeError("this takes a variable or a constant: `Solver.define` makes a variable")
        return value.name if isinstance(value, Var) else self._steps(value)

    def _domain(self, values: Any, kind: Kind | None) -> tuple[Kind, list[Any]]:
        if values is bool:
            values = [False, True]
        elif isinstance(values, type) and not issubclass(values, Enum):
            raise TypeError(f"{values.__name__} has too many values: give a range or a list")
        if not isinstance(values, (range, Between)):
            values = listed(values)
        first = values.first if isinstance(values, Between) else next(iter(values), 0)
        kind = kind or kind_of(first, self._step)
        pairs = spans(values, kind)
        return kind, [raw for raw, _ in pairs] if isinstance(kind, Label) else pairs


def name_of(item: Named) -> str:
    return item.name if isinstance(item, Var) else item


def natural(value: int) -> int:
    whole = int(NUMBER.encode(value))
    if not 0 <= whole < 2**32:
        raise ValueError(f"a cost must lie from 0 to {2**32 - 1}, and {value} does not")
    return whole


def _weight(weight: int | None, level: int, per_unit: bool) -> Weight | None:
    if weight is None and (level or per_unit):
        raise ValueError("`level` and `per_unit` are for a wish: give a `weight` too")
    return None if weight is None else (natural(weight), level, per_unit)
