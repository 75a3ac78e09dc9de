"""The solver: solving, trials, questions and saving."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from enum import Enum
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, TypeVar

from . import _native
from ._answers import (
    Alternative,
    Infeasible,
    Progress,
    Reason,
    Relaxation,
    Review,
    Unknown,
    added_up,
    bound_of,
)
from ._expressions import Var
from ._kinds import Label, Raw, describe, described
from ._model import Named, Posted, name_of
from ._plan import Entry, Plan, Version, decoded
from ._tasks import Plant

T = TypeVar("T")
Levels = list[tuple[int, int]]

_MICROSECOND = timedelta(microseconds=1)


class Solver(Plant):
    """Holds a problem and its plan. Change it and solve again, and it moves as little as it can.

    Times and lengths are whole numbers of `step`.
    """

    def __init__(
        self, *, step: timedelta = timedelta(minutes=1), seed: int = 0, threads: int = 1
    ) -> None:
        super().__init__(_native.Solver(seed, threads), step)
        self._version = Version({})
        self._budget: tuple[float | None, bool, float] = (None, False, 0.0)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        until_minimal: bool = False,
        gap: float = 0.0,
        on_plan: Callable[[Progress], object] | None = None,
    ) -> Plan:
        """Repairs the plan, or raises `Infeasible` or `Unknown`.

        By default it spends a small effort on a cheaper plan. `until_minimal` goes on to a proof, to
        the `time_limit` in seconds, or to that `gap`. `on_plan` hears of each better plan, and stops
        the solve by returning True.
        """
        self._limit(time_limit, until_minimal, gap)
        (status, found), raised = self._native.solve(list(self._stale), on_plan and _told(on_plan))
        if status != "solved":
            raise raised or (Infeasible(*found) if status == "infeasible" else Unknown(found))
        before = self._version.entries
        changes: dict[str, Entry | None] = dict.fromkeys(self._stale)
        changes.update((name, (self[name], raw)) for name, raw in found[0])
        changed = [
            name for name, raw in found[0] if name not in before or _differs(before[name], raw)
        ]
        self._stale.clear()
        if self._journals:
            for name in changes:
                self._journals[-1].setdefault(name, self._items.get(name))
        self._version = self._version.updated(changes)
        if raised is not None and not isinstance(raised, KeyboardInterrupt):
            raise raised
        return Plan(self._version, changed, found, raised is not None)

    def penalties(self) -> dict[str, int]:
        """What each broken wish and each objective costs in the last plan."""
        return dict(self._native.penalties())

    def trial(self) -> Trial:
        """A `with` block whose changes and plans are taken back at its end, unless it is kept."""
        return Trial(self)

    def fork(self) -> Solver:
        """A copy, for questions and what-ifs on another thread. The same variables work in both."""
        fork = Solver(step=self._step)
        fork._native, fork._items, fork._clock = self._native.fork(), dict(self._items), self._clock
        fork._stale, fork._defined = set(self._items), set(self._defined)
        fork._budget = self._budget
        return fork

    def check(self, values: Mapping[Any, Any]) -> Review:
        """What these edits by hand would break and cost."""
        broken, score, penalties, unplanned = self._native.check(self._encoded(values))
        return Review(broken, added_up(score), dict(penalties), unplanned)

    def suggest(
        self, variable: Var[T], count: int = 3, *, time_limit: float | None = None
    ) -> list[tuple[T, Alternative]]:
        """Its cheapest values, each with the plan that has it."""
        self._limit(time_limit)
        options = self._native.suggest(variable.name, count)
        return [(decoded(variable, raw), self._other(*plan)) for raw, plan in options]

    def why_not(
        self, variable: Var[T], value: T | None, *, time_limit: float | None = None
    ) -> Reason:
        """The plan in which it has that value, or the rules that forbid it."""
        self._limit(time_limit)
        rules, plan = self._native.why_not(*self._encoded({variable: value})[0])
        if plan is None:
            return Reason(rules, None)
        return Reason(self.check({variable: value}).broken, self._other(*plan))

    def why_moved(self, variable: Named, *, time_limit: float | None = None) -> Reason | None:
        """Why it has not kept its old value, unless it has."""
        self._limit(time_limit)
        found = self._native.why_moved(name_of(variable))
        return None if found is None else Reason(found[0], found[1] and self._other(*found[1]))

    def relaxations(
        self,
        count: int = 1,
        prices: Mapping[Any, int] | None = None,
        *,
        time_limit: float | None = None,
    ) -> list[Relaxation]:
        """The cheapest sets of rules to give up. Only those with a price may go, if any are given.

        A variable stands for its pin.
        """
        self._limit(time_limit)
        named = None if prices is None else [(name_of(it), price) for it, price in prices.items()]
        options = self._native.relaxations(count, named)
        return [Relaxation(dropped, price, self._other(*plan)) for dropped, price, plan in options]

    def alternatives(
        self, count: int, *, within: int = 0, distance: int = 1, time_limit: float | None = None
    ) -> list[Alternative]:
        """Plans that cost at most `within` more than the best, and differ in `distance` variables."""
        self._limit(time_limit)
        return [self._other(*it) for it in self._native.alternatives(count, within, distance)]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes all that it was told, and its plan. An older file stays until the new is whole."""
        content = self._saved()
        file = NamedTemporaryFile(dir=Path(path).parent, delete=False)  # noqa: SIM115
        try:
            with file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            os.replace(file.name, path)
        finally:
            Path(file.name).unlink(missing_ok=True)

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        *,
        enums: Iterable[type[Enum]] = (),
        seed: int = 0,
        threads: int = 1,
    ) -> Solver:
        """Reads what `save` wrote. It needs the `enums` that variables have."""
        solver = _restored(Path(path).read_bytes(), list(enums), {})
        solver._native.configure(seed, threads)
        return solver

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle also holds the rules with functions, as far as those can be pickled."""
        items = self._items.items()
        functions = {name: it for name, it in items if isinstance(it, tuple) and name in self}
        kinds = {it._kind for _, it in items if isinstance(it, Var)}
        enums = [it.enum for it in kinds if isinstance(it, Label) and it.enum]
        with self.trial():
            for name in functions:
                self._native.remove(name)
            return _restored, (self._saved(), enums, functions)

    def _saved(self) -> bytes:
        variables = {name: it for name, it in self._items.items() if isinstance(it, Var)}
        own = {name: [describe(it._kind), sorted(it._labels)] for name, it in variables.items()}
        notes = {
            "step": self._step // _MICROSECOND,
            "clock": describe(self._clock),
            "variables": own,
        }
        return self._native.save(json.dumps(notes | {"defined": sorted(self._defined)}))

    def _limit(self, seconds: float | None, is_thorough: bool = False, gap: float = 0.0) -> None:
        if (seconds, is_thorough, gap) != self._budget:
            self._native.set_budget(seconds, is_thorough, gap)
            self._budget = (seconds, is_thorough, gap)

    def _other(self, score: Levels, values: list[tuple[str, Raw]], is_minimal: bool) -> Alternative:
        changes = {name: decoded(self[name], raw) for name, raw in values}
        return Alternative(added_up(score), changes, is_minimal)


class Trial:
    """See `Solver.trial`. Trials nest."""

    def __init__(self, solver: Solver) -> None:
        self._solver, self._is_kept = solver, False

    def keep(self) -> None:
        """Lets the changes stay when the block ends, unless an exception ends it."""
        self._is_kept = True

    def __enter__(self) -> Trial:  # noqa: PYI034
        self._solver._native.begin()
        self._solver._journals.append({})
        return self

    def __exit__(self, exception: type[BaseException] | None, *_: object) -> None:
        solver, is_kept = self._solver, self._is_kept and exception is None
        solver._native.end(is_kept)
        for name, item in solver._journals.pop().items():
            if solver._journals:
                solver._journals[-1].setdefault(name, item)
            if not is_kept:
                solver._note(name, item)


def _differs(entry: Entry | None, raw: Raw) -> bool:
    return entry is None or entry[1] != raw


def _told(
    on_plan: Callable[[Progress], object],
) -> Callable[[Levels, Levels | None, float], object]:
    return lambda score, bound, time: on_plan(
        Progress(added_up(score), bound_of(score, bound), time)
    )


def _restored(content: bytes, enums: list[type[Enum]], functions: dict[str, Posted]) -> Solver:
    native, text = _native.Solver.load(content)
    notes, by_name = json.loads(text), {it.__name__: it for it in enums}
    step = notes["step"] * _MICROSECOND
    solver = Solver(step=step)
    solver._native, solver._defined = native, set(notes["defined"])
    solver._clock = described(notes["clock"], step, by_name)
    for name, (kind, labels) in notes["variables"].items():
        solver._note(name, Var(name, described(kind, step, by_name), step, labels))
    for name, posted in functions.items():
        solver._post(name, posted)
    return solver
