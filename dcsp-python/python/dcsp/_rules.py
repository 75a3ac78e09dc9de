"""The built-in rules and functions on several values."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache
from typing import Any, TypeVar

from ._expressions import Expr, Var, leaf, number, truth
from ._kinds import NUMBER, TRUTH, Between, Kind, Length, Moment, Raw, kind_of, listed

T = TypeVar("T")
Members = Iterable[Any]

_UNLIMITED = 2**32 - 1


def _alike(members: Members) -> tuple[Expr[Any], list[object]]:
    """One of the members, which shows their kind, and the trees of all."""
    items = listed(members)
    expressions = [it for it in items if isinstance(it, Expr)]
    kind = kind_of(items[0], timedelta(seconds=1)) if items and not expressions else NUMBER
    model = Expr[Any](0, expressions[0]._kind if expressions else kind)
    if not expressions and isinstance(kind, (Moment, Length)):
        raise TypeError("a list of times needs a variable among them, which tells their step")
    return model, [model._like(it) for it in items]


def _rule(*tree: object) -> Expr[bool]:
    return Expr(tree, TRUTH)


def all_of(rules: Iterable[Expr[bool] | bool]) -> Expr[bool]:
    """Each of the rules holds."""
    return _rule("&", *map(truth, rules))


def any_of(rules: Iterable[Expr[bool] | bool]) -> Expr[bool]:
    """One of the rules holds, or more."""
    return _rule("|", *map(truth, rules))


def total(members: Members) -> Expr[int]:
    """As `sum`, but it skips what is left out."""
    return Expr(("sum", [number(it) for it in listed(members)]), NUMBER)


def count(members: Members, values: Iterable[Any] | Between[Any]) -> Expr[int]:
    """How many members take one of the values."""
    items = listed(members)
    model, trees = _alike(items)
    return Expr(("count", trees, _values(items, model, values)), NUMBER)


def _values(items: list[Any], model: Expr[Any], values: Iterable[Any] | Between[Any]) -> object:
    """A string that none of the variables has is most likely misspelt."""
    given = values if isinstance(values, (range, Between)) else listed(values)
    if isinstance(given, list) and items and all(getattr(it, "_labels", None) for it in items):
        for value in given:
            if not any(model._kind.encode(value) in it._labels for it in items):
                raise ValueError(f"{value!r} has never been a value of any of the variables")
    return model._set(given) if items else []


def n_values(members: Members) -> Expr[int]:
    """How many different values the members take."""
    return Expr(("distinct", _alike(members)[1]), NUMBER)


def _extremum(op: str, members: Members) -> Expr[Any]:
    model, trees = _alike(members)
    if not trees:
        raise ValueError(f"the {op}imum of nothing")
    model._order("<", model)
    return Expr((op, trees), model._kind)


def minimum(members: Iterable[Expr[T] | T]) -> Expr[T]:
    """The least of the members."""
    return _extremum("min", members)


def maximum(members: Iterable[Expr[T] | T]) -> Expr[T]:
    """The greatest of the members."""
    return _extremum("max", members)


def element(entries: Members, *indices: Expr[int] | int) -> Expr[Any]:
    """`entries[index]`, or with two indices the entry of a matrix. No index may be negative."""
    index, *others = indices
    rows = listed(entries)
    if others and not isinstance(index, Expr):
        return element(rows[index], *others)
    model, trees = _alike([element(row, *others) for row in rows] if others else rows)
    return Expr(("element", trees, number(index)), model._kind)


def if_else(condition: Expr[bool], then: Expr[T] | T, otherwise: Expr[T] | T) -> Expr[T]:
    """`then` if the condition holds, and else `otherwise`."""
    model, trees = _alike([then, otherwise])
    return Expr(("if", truth(condition), *trees), model._kind)


def all_different(members: Members, *, but: Iterable[Any] | None = None) -> Expr[bool]:
    """No two members take the same value, unless that is among `but`."""
    items = listed(members)
    model, trees = _alike(items)
    return _rule("all_different", trees, *([] if but is None else [_values(items, model, but)]))


def all_equal(members: Members) -> Expr[bool]:
    """All members take the same value."""
    return _rule("all_equal", _alike(members)[1])


def _table(op: str, variables: Sequence[Var[Any]], rows: Iterable[Iterable[Any]]) -> Expr[bool]:
    kinds, cells = tuple(it._kind for it in variables), tuple(map(tuple, listed(rows)))
    return _rule(op, [it._tree for it in variables], _encoded_rows(kinds, cells))


@lru_cache(maxsize=8)
def _encoded_rows(kinds: tuple[Kind, ...], rows: tuple[tuple[Any, ...], ...]) -> list[list[object]]:
    """One table is often posted on many variables."""
    for row in rows:
        if len(row) != len(kinds):
            raise ValueError(f"the row {row} needs one value for each of {len(kinds)} variables")
    return [
        [None if it is None else leaf(own.encode(it)) for own, it in zip(kinds, row)]
        for row in rows
    ]


def allowed(variables: Iterable[Var[Any]], rows: Iterable[Iterable[Any]]) -> Expr[bool]:
    """The variables take one of the rows. `None` in a row matches any value."""
    return _table("allowed", listed(variables), rows)


def forbidden(variables: Iterable[Var[Any]], rows: Iterable[Iterable[Any]]) -> Expr[bool]:
    """The variables take none of the rows."""
    return _table("forbidden", listed(variables), rows)


def regular(
    sequence: Members,
    transitions: Iterable[tuple[Hashable, Any, Hashable]],
    *,
    start: Hashable,
    accepting: Iterable[Hashable],
) -> Expr[bool]:
    """An automaton accepts the sequence. A transition is a state, a value and the next state."""
    model, trees = _alike(sequence)
    states = {start: 0}

    def numbered(state: Hashable) -> int:
        return states.setdefault(state, len(states))

    arcs = [(numbered(a), model._constant(value), numbered(b)) for a, value, b in transitions]
    return _rule("regular", trees, arcs, [numbered(it) for it in listed(accepting)])


def runs(
    sequence: Members, values: Iterable[Any], *, at_least: int = 0, at_most: int = _UNLIMITED
) -> Expr[bool]:
    """Each run of these values is so long. One at an end of the sequence may be shorter."""
    items = listed(sequence)
    model, trees = _alike(items)
    return _rule("runs", trees, _values(items, model, values), at_least, at_most)


def windows(
    sequence: Members,
    values: Iterable[Any],
    width: int,
    *,
    at_least: int = 0,
    at_most: int = _UNLIMITED,
) -> Expr[bool]:
    """Among any `width` members in a row, so many take one of these values."""
    items = listed(sequence)
    model, trees = _alike(items)
    return _rule("windows", trees, _values(items, model, values), width, at_least, at_most)


def lexicographic(left: Members, right: Members, *, strictly: bool = False) -> Expr[bool]:
    """`left` comes before `right` as a word does in a dictionary, or equals it."""
    first = listed(left)
    model, trees = _alike(first + listed(right))
    model._order("<", model)
    return _rule(
        "lexicographic", trees[: len(first)], "<" if strictly else "<=", trees[len(first) :]
    )


def circuit(successors: Members, *, may_skip: bool = False) -> Expr[bool]:
    """The successors form one round trip. With `may_skip`, a node that is its own is left out."""
    return _rule("subcircuit" if may_skip else "circuit", [number(it) for it in listed(successors)])


def channel(left: Members, right: Members) -> Expr[bool]:
    """`left[i]` is `j` exactly when `right[j]` is `i`."""
    return _rule("channel", *([number(it) for it in listed(side)] for side in (left, right)))


def _periods(tasks: list[Sequence[Any]]) -> tuple[list[object], list[object]]:
    model, starts = _alike(task[0] for task in tasks)
    kind = Length(model._kind.step) if isinstance(model._kind, (Moment, Length)) else NUMBER
    return starts, [Expr[Any](0, kind)._like(task[1]) for task in tasks]


def no_overlap(tasks: Iterable[tuple[Any, Any]]) -> Expr[bool]:
    """Of these pairs of a start and a length, no two run at once."""
    return _rule("no_overlap", *_periods([(start, length) for start, length in tasks]))


def cumulative(tasks: Iterable[tuple[Any, Any, Any]], capacity: Expr[int] | int) -> Expr[bool]:
    """Of these triples of a start, a length and a height, those that run at once fit."""
    items: list[Sequence[Any]] = list(tasks)
    heights = [number(height) for _, _, height in items]
    return _rule("cumulative", *_periods(items), heights, number(capacity))


def bin_packing(items: Iterable[tuple[Any, int]], capacity: int | Mapping[Any, int]) -> Expr[bool]:
    """Of these pairs of a bin and a size, those in one bin fit its capacity."""
    pairs = list(items)
    model, bins = _alike(place for place, _ in pairs)
    sizes = [number(size) for _, size in pairs]
    if not isinstance(capacity, Mapping):
        return _rule("bin_packing", bins, sizes, number(capacity))
    names = [model._constant(it) for it in capacity]
    return _rule("bin_packing", bins, sizes, names, [number(it) for it in capacity.values()])


@dataclass(frozen=True)
class _Decoding:
    test: Callable[..., object]
    kinds: tuple[Kind, ...]

    def __call__(self, *values: Raw) -> object:
        return self.test(*(kind.decode(raw) for kind, raw in zip(self.kinds, values)))


def satisfies(test: Callable[..., object], *variables: Var[Any]) -> Expr[bool]:
    """`test` is true of the variables' values. It must give one answer for the same values."""
    if not callable(test) or not variables or not all(isinstance(it, Var) for it in variables):
        raise TypeError("`satisfies` takes a function, and then one or more variables")
    decoding = _Decoding(test, tuple(it._kind for it in variables))
    return _rule("satisfies", decoding, [it.name for it in variables])
