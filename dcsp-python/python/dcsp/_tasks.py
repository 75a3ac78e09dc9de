"""The part of a solver that plans tasks on machines, and visits on vehicles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ._expressions import Var
from ._kinds import NUMBER, Kind, Length, Moment, listed
from ._model import Model

TaskRule = Literal[
    "sequence",
    "avoids",
    "loads",
    "packing",
    "cargo",
    "route_length",
    "route_duration",
    "changeover_cost",
    "makespan",
]


@dataclass(frozen=True)
class ResourceShift:
    """When a resource starts and ends, and on which kind or place. Using it costs `price`."""

    start: Any
    end: Any = None
    start_on: int | None = None
    end_on: int | None = None
    price: int = 0


@dataclass(frozen=True)
class Stop:
    """A task on a route, with what is on board after it."""

    task: str
    arrival: Any
    start: Any
    end: Any
    load: int


@dataclass(frozen=True)
class Route:
    """The tasks of one resource, in order."""

    resource: int
    departure: Any
    arrival: Any
    length: Any
    stops: list[Stop]


class Plant(Model):
    # That of the tasks' starts.
    _clock: Kind = NUMBER

    def task(
        self,
        name: str,
        *,
        start: Any,
        length: Any,
        resource: Var[Any] | int = 0,
        kind: int = 0,
        height: int = 1,
        delivers: int = 0,
        picks_up: int = 0,
        drops: int = 0,
        tags: Iterable[str] = (),
    ) -> None:
        """Adds or replaces a task. Its `length` may be a dict, with one for each resource."""
        numbers = {
            "kind": kind,
            "height": height,
            "delivers": delivers,
            "picks_up": picks_up,
            "drops": drops,
        }
        task: dict[str, object] = {key: NUMBER.encode(it) for key, it in numbers.items()}
        task |= {"resource": self._amount(resource), "start": self._amount(start)}
        if isinstance(length, Mapping):
            task["length"] = {NUMBER.encode(key): self._steps(it) for key, it in length.items()}
        else:
            task["length"] = self._amount(length)
        self._set("task", name, task | {"tags": listed(tags)})
        self._clock = start._kind if isinstance(start, Var) else self._clock

    def changeovers(
        self, name: str, matrix: Iterable[Any], shifts: Mapping[int, ResourceShift] | None = None
    ) -> None:
        """Names the times or costs from each kind or place to each, and the resources' shifts."""

        def end(time: object, kind: int | None) -> object:
            place = None if kind is None else NUMBER.encode(kind)
            return None if time is None else {"time": self._steps(time), "kind": place}

        amounts = [[self._steps(it) for it in listed(row)] for row in listed(matrix)]
        own = {
            NUMBER.encode(resource): {
                "start": end(it.start, it.start_on),
                "end": end(it.end, it.end_on),
                "price": NUMBER.encode(it.price),
            }
            for resource, it in (shifts or {}).items()
        }
        self._set("fact", name, {"changeovers": {"amounts": amounts, "shifts": own}})

    def breaks(
        self,
        name: str,
        for_all: Iterable[tuple[Any, Any]] = (),
        own: Mapping[int, Iterable[tuple[Any, Any]]] | None = None,
    ) -> None:
        """Names the periods in which all resources rest, and those of single ones."""

        def periods(pairs: Iterable[tuple[Any, Any]]) -> list[list[int]]:
            return [[self._steps(start), self._steps(end)] for start, end in pairs]

        each = {NUMBER.encode(resource): periods(it) for resource, it in (own or {}).items()}
        self._set("fact", name, {"breaks": {"all": periods(for_all), "own": each}})

    def capacities(self, name: str, usual: int, own: Mapping[int, int] | None = None) -> None:
        """Names what each resource can carry at once."""
        each = {NUMBER.encode(key): {"usual": NUMBER.encode(it)} for key, it in (own or {}).items()}
        self._set("fact", name, {"capacities": {"usual": NUMBER.encode(usual), "own": each}})

    def task_rule(
        self,
        name: str,
        rule: TaskRule,
        *,
        fact: str | None = None,
        limit: Any = None,
        on: str | None = None,
    ) -> None:
        """Adds or replaces a rule or an objective on all tasks, or on those with the tag `on`."""
        most = None if limit is None else self._steps(limit)
        self._set("task_rule", name, {"rule": rule, "fact": fact, "limit": most, "on": on})

    def routes(self, rule: str) -> list[Route]:
        """Each resource's tasks in the last plan, by the tasks and the changeovers of that rule."""
        time = self._clock.decode
        length = (Length(self._step) if isinstance(self._clock, Moment) else self._clock).decode
        return [
            Route(
                resource,
                time(departure),
                time(arrival),
                length(way),
                [Stop(it[0], time(it[1]), time(it[2]), time(it[3]), it[4]) for it in stops],
            )
            for resource, departure, arrival, way, stops in self._native.routes(rule)
        ]
