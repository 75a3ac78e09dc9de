"""A plan, which keeps its values whatever the solver does next."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, overload

from ._answers import added_up, bound_of
from ._expressions import Var
from ._kinds import Raw

T = TypeVar("T")
Entry = tuple[Var[Any], Raw]


class Version:
    """The newest has all values. An older one has only those that the next has replaced, so that
    a small repair copies nothing."""

    __slots__ = ("entries", "newer")

    def __init__(self, entries: dict[str, Entry | None]) -> None:
        self.entries = entries
        self.newer: Version | None = None

    def updated(self, changes: dict[str, Entry | None]) -> Version:
        entries, self.entries = self.entries, {name: self.entries.get(name) for name in changes}
        for name, entry in changes.items():
            if entry is None:
                entries.pop(name, None)
            else:
                entries[name] = entry
        self.newer = Version(entries)
        return self.newer

    def whole(self) -> dict[str, Entry | None]:
        """Its own entries, which from now on are all of them."""
        while self.newer is not None:
            self.entries, self.newer = self.newer.entries | self.entries, self.newer.newer
        return self.entries


def decoded(variable: Var[Any], raw: Raw) -> Any:
    return None if raw is None else variable._kind.decode(raw)


class Plan(Mapping[str, Any]):
    """The value of each variable, by the variable or by its name. One that is left out is None."""

    def __init__(self, version: Version, changed: list[str], found: Any, is_interrupted: bool):
        _, self._moved, self._score, self._bound, is_minimal, self._breaches = found
        self._version, self._changed = version, changed
        self.is_minimal: bool = is_minimal
        """Whether it is proved that no plan has a lower score."""
        self.is_interrupted = is_interrupted
        """Whether Ctrl-C has ended the solve."""

    @overload
    def __getitem__(self, variable: Var[T]) -> T: ...
    @overload
    def __getitem__(self, variable: str) -> Any: ...
    def __getitem__(self, variable: Var[Any] | str) -> Any:
        name = variable.name if isinstance(variable, Var) else variable
        if not isinstance(name, str):
            raise TypeError("a plan has the values of variables: `Solver.define` makes one")
        entry = self._version.whole().get(name)
        if entry is None:
            raise KeyError(name)
        return decoded(*entry)

    def __iter__(self) -> Iterator[str]:
        return iter([name for name, entry in self._version.whole().items() if entry is not None])

    def __len__(self) -> int:
        return sum(entry is not None for entry in self._version.whole().values())

    @property
    def moves(self) -> dict[str, tuple[Any, Any]]:
        """The old and the new value of each variable that has moved."""
        entries = self._version.whole()
        moved = [(name, entry, old) for name, old in self._moved if (entry := entries.get(name))]
        return {name: (decoded(entry[0], old), decoded(*entry)) for name, entry, old in moved}

    @property
    def changes(self) -> dict[str, Any]:
        """The values that the plan before it lacks: what to write to your database."""
        return {name: self[name] for name in self._changed}

    @property
    def score(self) -> int:
        """What its moves, broken wishes and objectives cost, on all levels together."""
        return added_up(self._score)

    @property
    def score_by_level(self) -> dict[int, int]:
        """The levels that cost something, the highest first."""
        return dict(self._score)

    @property
    def bound(self) -> int | None:
        """A score that no plan is below, if one is known."""
        return bound_of(self._score, self._bound)

    @property
    def breaches(self) -> dict[str, int]:
        """The rules that history has broken, each with how far it is off."""
        return dict(self._breaches)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each variable, as `pandas.DataFrame` takes them."""
        moved = {name for name, _ in self._moved}
        return [{"variable": it, "value": self[it], "moved": it in moved} for it in self]

    def __repr__(self) -> str:
        return f"Plan(score={self.score}, moves={len(self._moved)}, is_minimal={self.is_minimal})"
