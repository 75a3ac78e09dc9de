"""What a solve raises, and what the questions return."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


class NoPlan(Exception):
    """A solve has found no plan. Your changes stay, and moves still count from the last plan."""


class Infeasible(NoPlan):
    """The rules and pins in `conflict` cannot hold together."""

    def __init__(self, conflict: list[str], is_minimal: bool) -> None:
        super().__init__(conflict, is_minimal)
        self.conflict = conflict
        self.is_minimal = is_minimal

    def __str__(self) -> str:
        return "these cannot hold together: " + ", ".join(self.conflict)


class Unknown(NoPlan):
    """The solve was stopped before it knew. Another goes on from there."""


@dataclass(frozen=True)
class Progress:
    """A better plan of a solve that is still running."""

    score: int
    bound: int | None
    seconds: float


@dataclass(frozen=True)
class Alternative:
    """Another plan, by how it differs from the one in force."""

    score: int
    changes: dict[str, Any]
    is_minimal: bool


@dataclass(frozen=True)
class Reason:
    """Why a variable does not have a value.

    Without a `plan` it cannot, because of the `rules`. With one it can, and those rules are in the
    way of changing it alone.
    """

    rules: list[str]
    plan: Alternative | None


@dataclass(frozen=True)
class Relaxation:
    """Rules and pins to give up, and the plan without them."""

    dropped: list[str]
    price: int
    plan: Alternative


@dataclass(frozen=True)
class Review:
    """What an edit by hand breaks and costs. `unplanned` variables have no value to judge."""

    broken: list[str]
    score: int
    penalties: dict[str, int]
    unplanned: int


def added_up(levels: list[tuple[int, int]]) -> int:
    return sum(amount for _, amount in levels)


def bound_of(score: list[tuple[int, int]], bound: list[tuple[int, int]] | None) -> int | None:
    """A bound on several levels says nothing of their sum, unless it is met."""
    if bound is None or bound != score and len({level for level, _ in score + bound}) > 1:
        return None
    return added_up(bound)
