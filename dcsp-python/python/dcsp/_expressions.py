"""Expressions. Each holds a tree: an integer, a variable's name, or an operator with its operands."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any, Generic, NoReturn, TypeVar

from ._kinds import NUMBER, TRUTH, Between, Kind, Label, Length, Moment, kind_of, listed, spans

T = TypeVar("T")

_NO_TRUTH_VALUE = (
    "an expression has no truth value until it is solved. For `a < b < c` write "
    "`(a < b) & (b < c)`, for `and`, `or` and `not` write `&`, `|` and `~`, for `if` write "
    "`rule.implies(other)` or `dcsp.if_else`, for `x in values` write `x.is_in(values)`, for `min` "
    "and `max` write `dcsp.minimum` and `dcsp.maximum`, and to read a value write `plan[x]`"
)


class Expr(Generic[T]):
    """A value of type `T` that depends on variables. An `Expr[bool]` is a rule."""

    __slots__ = ("_kind", "_tree")
    # NumPy then leaves `number * expression` to the expression.
    __array_ufunc__ = None

    def __init__(self, tree: object, kind: Kind) -> None:
        self._tree = tree
        self._kind = kind

    def is_in(self, values: Iterable[T] | Between[T]) -> Expr[bool]:
        """The rule that it is one of `values`."""
        return Expr(("in", self._tree, self._set(values)), TRUTH)

    def implies(self, other: Expr[bool] | bool) -> Expr[bool]:
        """The rule that `other` holds if this does."""
        return ~self | other

    def _like(self, other: object) -> object:
        """The tree of something that this can be compared with."""
        if not isinstance(other, Expr):
            return self._constant(other)
        if other._kind is not self._kind and not self._kind.fits(other._kind):
            raise TypeError(f"{other!r} is {other._kind}, where {self._kind} is needed")
        return other._tree

    def _constant(self, value: object) -> object:
        return leaf(self._kind.encode(value))

    def _set(self, values: Iterable[Any] | Between[Any]) -> list[tuple[object, object]]:
        if not isinstance(self._kind, Label) or isinstance(values, Between):
            return spans(values, self._kind)
        return [(it, it) for it in map(self._constant, listed(values))]

    def _order(self, op: str, other: object) -> Expr[bool]:
        if isinstance(self._kind, Label):
            raise TypeError(f"{self!r} is {self._kind}, which has no order")
        return Expr((op, self._tree, self._like(other)), TRUTH)

    def _plus(self, other: object, sign: int) -> Expr[Any]:
        kind = self._kind
        if not isinstance(kind, (Moment, Length)):
            own, added, kind = number(self), number(other), NUMBER
        elif type(other) is int and other == 0:
            return self  # as `sum` begins
        else:
            theirs = other._kind if isinstance(other, Expr) else kind_of(other, kind.step)
            own, length = self._tree, Length(kind.step)
            if isinstance(theirs, Moment) and (sign < 0) == isinstance(kind, Moment):
                added = (self if sign < 0 else Expr(0, theirs))._like(other)
                kind = length if sign < 0 else theirs
            else:
                added = Expr(0, length)._like(other)
        return Expr(("+", own, added if sign > 0 else ("*", -1, added)), kind)

    def __add__(self, other: object) -> Expr[Any]:
        return self._plus(other, 1)

    def __radd__(self, other: object) -> Expr[Any]:
        return self._plus(other, 1)

    def __sub__(self, other: object) -> Expr[Any]:
        return self._plus(other, -1)

    def __rsub__(self, other: object) -> Expr[Any]:
        if isinstance(self._kind, Moment):
            return Expr(self._like(other), self._kind) - self
        return -self + other

    def __neg__(self) -> Expr[Any]:
        return self * -1

    def __mul__(self, other: Expr[Any] | int) -> Expr[Any]:
        if isinstance(self._kind, Length):
            return Expr(("*", self._tree, number(other)), self._kind)
        return Expr(("*", number(other), number(self)), NUMBER)

    def __rmul__(self, other: int) -> Expr[Any]:
        return self * other

    def __floordiv__(self, other: object) -> Expr[int]:
        if isinstance(self._kind, Length):
            return Expr(("//", self._tree, self._like(other)), NUMBER)
        return Expr(("//", number(self), number(other)), NUMBER)

    def __rfloordiv__(self, other: int) -> Expr[int]:
        return Expr(("//", number(other), number(self)), NUMBER)

    def __truediv__(self, other: object) -> NoReturn:
        raise TypeError("values are whole numbers: write `//`, or multiply the other side")

    def __mod__(self, other: Expr[int] | int) -> Expr[int]:
        return Expr(("%", number(self), number(other)), NUMBER)

    def __rmod__(self, other: int) -> Expr[int]:
        return Expr(("%", number(other), number(self)), NUMBER)

    def __pow__(self, exponent: int) -> Expr[int]:
        return Expr(("**", number(self), exponent), NUMBER)

    def __abs__(self) -> Expr[T]:
        if isinstance(self._kind, Length):
            return Expr(("abs", self._tree), self._kind)
        return Expr(("abs", number(self)), NUMBER)

    def __eq__(self, other: object) -> Expr[bool]:  # type: ignore[override]
        return Expr(("==", self._tree, self._like(other)), TRUTH)

    def __ne__(self, other: object) -> Expr[bool]:  # type: ignore[override]
        return Expr(("!=", self._tree, self._like(other)), TRUTH)

    def __lt__(self, other: Expr[Any] | T) -> Expr[bool]:
        return self._order("<", other)

    def __le__(self, other: Expr[Any] | T) -> Expr[bool]:
        return self._order("<=", other)

    def __gt__(self, other: Expr[Any] | T) -> Expr[bool]:
        return self._order(">", other)

    def __ge__(self, other: Expr[Any] | T) -> Expr[bool]:
        return self._order(">=", other)

    def __and__(self, other: Expr[bool] | bool) -> Expr[bool]:
        return Expr(("&", truth(self), truth(other)), TRUTH)

    def __rand__(self, other: bool) -> Expr[bool]:
        return self & other

    def __or__(self, other: Expr[bool] | bool) -> Expr[bool]:
        return Expr(("|", truth(self), truth(other)), TRUTH)

    def __ror__(self, other: bool) -> Expr[bool]:
        return self | other

    def __invert__(self) -> Expr[bool]:
        return Expr(("~", truth(self)), TRUTH)

    def __bool__(self) -> NoReturn:
        raise TypeError(_NO_TRUTH_VALUE)

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"Expr({self._tree[0]!r}, ...)" if isinstance(self._tree, tuple) else "Expr(...)"


class Var(Expr[T]):
    """A value that the solver chooses. `Solver.var` makes one."""

    __slots__ = ("_labels", "_step", "name")

    def __init__(self, name: str, kind: Kind, step: timedelta, labels: Iterable[str] = ()) -> None:
        super().__init__(name, kind)
        self.name = name
        self._step, self._labels = step, frozenset(labels)

    @property
    def is_placed(self) -> Expr[bool]:
        """The rule that it is not left out."""
        return Expr(("placed", self.name), TRUTH)

    def lookup(self, table: Mapping[Any, Any] | Iterable[Any]) -> Expr[Any]:
        """The number or the length that `table` has for its value, or 0. A list is indexed by it."""
        pairs = dict(table if isinstance(table, Mapping) else enumerate(listed(table)))
        is_timed = any(isinstance(it, timedelta) for it in pairs.values())
        kind = Length(self._step) if is_timed else NUMBER
        keys, results = list(map(self._constant, pairs)), list(map(kind.encode, pairs.values()))
        return Expr(("lookup", self.name, keys, results), kind)

    def _constant(self, value: object) -> object:
        if value is None:
            raise TypeError(f"to say that {self.name} is left out, write `~variable.is_placed`")
        raw = self._kind.encode(value)
        if self._labels and raw not in self._labels:
            raise ValueError(f"{value!r} has never been a value of {self.name}")
        return leaf(raw)

    def __repr__(self) -> str:
        return f"Var({self.name!r})"


def leaf(raw: int | str) -> object:
    return ("symbol", raw) if isinstance(raw, str) else raw


def number(value: object) -> object:
    """The tree of an integer, or of a rule as 1 or 0."""
    if not isinstance(value, Expr):
        return TRUTH.encode(value)
    if value._kind is not NUMBER and not NUMBER.fits(value._kind):
        raise TypeError(f"{value!r} is {value._kind}, where a number is needed: try `lookup`")
    return value._tree


def truth(value: object) -> object:
    if isinstance(value, Expr) and value._kind == TRUTH:
        return value._tree
    if isinstance(value, bool):
        return int(value)
    raise TypeError(f"{value!r} is no rule. Beside `&` and `|`, a comparison needs parentheses")
