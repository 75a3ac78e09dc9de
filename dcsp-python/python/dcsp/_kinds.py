"""What a variable's values are in Python, and the integers or symbols that stand for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone, tzinfo
from enum import Enum
from operator import index
from typing import Any, Generic, TypeVar
from zoneinfo import ZoneInfo

T = TypeVar("T")
Raw = int | str | None

_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=timezone.utc)


@dataclass(frozen=True)
class Between(Generic[T]):
    """The numbers, times or lengths from `first` to `last`, both included."""

    first: T
    last: T
    every: int | timedelta | None = None


@dataclass(frozen=True)
class Kind:
    """Whole numbers, and the base of all other kinds."""

    def encode(self, value: Any) -> int | str:
        """Raises TypeError for a value of another kind."""
        if type(value) is int:
            return value
        if hasattr(value, "__index__"):
            return index(value)
        raise TypeError(f"{value!r} is a {type(value).__name__}, where {self} is needed")

    def decode(self, raw: Any) -> Any:
        return raw

    def fits(self, other: Kind) -> bool:
        """Whether values of the two can be compared."""
        return type(other) in (Kind, Truth)

    def __str__(self) -> str:
        return "an integer"


@dataclass(frozen=True)
class Truth(Kind):
    def encode(self, value: Any) -> int | str:
        is_numpy_bool = getattr(getattr(value, "dtype", None), "kind", "") == "b"
        return int(value) if is_numpy_bool else super().encode(value)

    def decode(self, raw: Any) -> Any:
        return bool(raw)


NUMBER, TRUTH = Kind(), Truth()


@dataclass(frozen=True)
class Label(Kind):
    """Strings, or the members of one enum."""

    enum: type[Enum] | None = None

    def encode(self, value: Any) -> int | str:
        if self.enum is not None and isinstance(value, self.enum):
            return f"{self.enum.__name__}.{value.name}"
        if self.enum is None and isinstance(value, str) and not isinstance(value, Enum):
            return str(value)
        raise TypeError(f"{value!r} is a {type(value).__name__}, where {self} is needed")

    def decode(self, raw: Any) -> Any:
        return raw if self.enum is None else self.enum[raw.partition(".")[2]]

    def fits(self, other: Kind) -> bool:
        return other == self

    def __str__(self) -> str:
        return "a string" if self.enum is None else f"a {self.enum.__name__}"


@dataclass(frozen=True)
class Length(Kind):
    step: timedelta

    def encode(self, value: Any) -> int:
        if not isinstance(value, timedelta):
            raise TypeError(f"{value!r} is a {type(value).__name__}, where {self} is needed")
        return _steps(value, self.step, value)

    def decode(self, raw: Any) -> Any:
        return raw * self.step

    def fits(self, other: Kind) -> bool:
        return other == self

    def __str__(self) -> str:
        return "a timedelta"


@dataclass(frozen=True)
class Moment(Kind):
    step: timedelta
    zone: tzinfo | None
    is_date: bool = False

    def encode(self, value: Any) -> int:
        if isinstance(value, date) and not isinstance(value, datetime):
            value = datetime.combine(value, _EPOCH.time(), self.zone)
        if not isinstance(value, datetime) or (value.tzinfo is None) != (self.zone is None):
            raise TypeError(f"{value!r} is given where {self} is needed")
        return _steps(value - (_EPOCH if self.zone is None else _UTC_EPOCH), self.step, value)

    def decode(self, raw: Any) -> Any:
        if self.zone is not None:
            return (_UTC_EPOCH + raw * self.step).astimezone(self.zone)
        moment = _EPOCH + raw * self.step
        return moment.date() if self.is_date else moment

    def fits(self, other: Kind) -> bool:
        is_like = isinstance(other, Moment) and other.step == self.step
        return is_like and (getattr(other, "zone", None) is None) == (self.zone is None)

    def __str__(self) -> str:
        return f"a datetime {'without' if self.zone is None else 'with'} a time zone"


def _steps(length: timedelta, step: timedelta, shown: object) -> int:
    whole, rest = divmod(length, step)
    if rest:
        raise ValueError(f"{shown} is no whole number of the solver's steps of {step}")
    return whole


def kind_of(value: object, step: timedelta) -> Kind:
    if isinstance(value, Enum):
        return Label(type(value))
    if isinstance(value, str):
        return Label()
    if isinstance(value, datetime):
        return Moment(step, value.tzinfo)
    if isinstance(value, date):
        return Moment(step, None, is_date=True)
    if isinstance(value, timedelta):
        return Length(step)
    return TRUTH if isinstance(value, bool) else NUMBER


def listed(values: Any) -> list[Any]:
    """The items of any iterable. An array of NumPy gives Python's own values."""
    if isinstance(values, str):
        raise TypeError(f"{values!r} is one string, where several values are needed")
    return list(values.tolist() if hasattr(values, "tolist") else values)


def spans(values: Iterable[Any] | Between[Any], kind: Kind) -> list[tuple[Any, Any]]:
    """Pairs of a first and a last raw value. A range is never written out."""
    if isinstance(values, range) and values.step == 1:
        values = Between(values.start, values.stop - 1)
    if not isinstance(values, Between):
        return [(raw, raw) for raw in map(kind.encode, listed(values))]
    first, last = kind.encode(values.first), kind.encode(values.last)
    if isinstance(first, str) or isinstance(last, str):
        raise TypeError(f"nothing lies between labels such as {values.first!r}: list them")
    every = values.every
    if every is None and isinstance(kind, Moment) and kind.is_date:
        every = timedelta(days=1)
    unit = Length(kind.step) if isinstance(kind, (Moment, Length)) else NUMBER
    stride = 1 if every is None else int(unit.encode(every))
    return [(first, last)] if stride == 1 else [(it, it) for it in range(first, last + 1, stride)]


def describe(kind: Kind) -> list[Any]:
    """The kind as JSON, without its step."""
    if isinstance(kind, Label):
        return ["label", kind.enum and kind.enum.__name__]
    if not isinstance(kind, Moment):
        return [{Kind: "number", Truth: "truth", Length: "length"}[type(kind)]]
    offset = None if kind.zone is None else datetime.now(kind.zone).utcoffset()
    seconds = None if offset is None else offset.total_seconds()
    return ["moment", getattr(kind.zone, "key", None) or seconds, kind.is_date]


def described(text: list[Any], step: timedelta, enums: Mapping[str, type[Enum]]) -> Kind:
    match text:
        case ["label", str(name)] if name not in enums:
            raise TypeError(f"the file has values of the enum {name}: pass it in `enums`")
        case ["label", name]:
            return Label(enums.get(name))
        case ["moment", str(key), _]:
            return Moment(step, ZoneInfo(key))
        case ["moment", seconds, is_date]:
            zone = None if seconds is None else timezone(timedelta(seconds=seconds))
            return Moment(step, zone, is_date)
    return {"number": NUMBER, "truth": TRUTH, "length": Length(step)}[text[0]]
