"""The figures of a run, one row for each instance and solver, and the CSV that holds them."""

import csv
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from math import nan
from pathlib import Path
from statistics import fmean

DCSP = "dcsp"
MINIMISING = "cp-sat-minimising"
NAMES = {
    DCSP: "dcsp",
    "pumpkin": "Pumpkin",
    "gecode": "Gecode",
    "cp-sat-hinted": "CP-SAT, hinted",
    MINIMISING: "CP-SAT, minimising",
}

KINDS = ["lost value", "new rule", "arrival"]
# The fewest moves that any solver found.
SIZES = ["0 or 1 moves", "2 moves", "3 to 5 moves", "6 or more", "no plan"]
CLASSES = KINDS + SIZES

# A line of the referee's CSV.
Step = dict[str, str]


@dataclass(frozen=True)
class Setting:
    """How a solver is run. The limits are in seconds."""

    first_limit: float
    limit: float
    every: int = 1


@dataclass(frozen=True)
class Row:
    """A figure that was not measured is NaN."""

    instance: str
    solver: str
    seed: int
    every: int
    limit_s: float
    steps: int
    median_us: float
    p99_us: float
    infeasible: int
    undecided: int
    proved: int
    # The steps that both this solver and dcsp solved, and the mean moves of each on them.
    both_solved: int
    moves: float
    dcsp_moves: float
    first_verdict: str
    first_us: float
    peak_mib: float
    # For each of CLASSES, the steps that it ran and their median time, as JSON.
    medians: str


def quantile(times: Sequence[float], share: float) -> float:
    """By the same rank as the other benchmarks."""
    return sorted(times)[min(int(len(times) * share), len(times) - 1)] if times else nan


def microseconds(step: Step, limit: float) -> float:
    if step["verdict"] == "skipped":
        return nan
    return limit * 1e6 if step["verdict"] == "undecided" else int(step["nanoseconds"]) / 1e3


def sizes(steps: list[Step]) -> dict[str, str]:
    """Which of SIZES each step is of."""
    size: dict[str, int] = {}
    for step in steps:
        rank = sum(int(step["moves"]) > most for most in (1, 2, 5)) if step["moves"] else 4
        size[step["step"]] = min(rank, size.get(step["step"], rank))
    return {step: SIZES[rank] for step, rank in size.items()}


def summarise(instance: str, solver: str, seed: int, setting: Setting, steps: list[Step]) -> Row:
    first, *later = (step for step in steps if step["solver"] == solver)
    ran = [step for step in later if step["verdict"] != "skipped"]
    times = [microseconds(step, setting.limit) for step in ran]
    verdicts = [step["verdict"] for step in ran]
    ours = {step["step"]: step["moves"] for step in steps if step["solver"] == DCSP}
    both = [step for step in ran if step["moves"] and ours[step["step"]]]
    size = sizes(steps)
    classes = {
        name: [time for time, step in zip(times, ran) if name in (step["kind"], size[step["step"]])]
        for name in CLASSES
    }
    return Row(
        instance=instance,
        solver=solver,
        seed=seed,
        every=setting.every,
        limit_s=setting.limit,
        steps=len(ran),
        median_us=quantile(times, 0.5),
        p99_us=quantile(times, 0.99),
        infeasible=verdicts.count("infeasible"),
        undecided=verdicts.count("undecided"),
        proved=verdicts.count("minimal"),
        both_solved=len(both),
        moves=fmean(int(step["moves"]) for step in both) if both else nan,
        dcsp_moves=fmean(int(ours[step["step"]]) for step in both) if both else nan,
        first_verdict=first["verdict"],
        first_us=microseconds(first, setting.first_limit),
        peak_mib=round(int(first["peak_kib"]) / 1024, 1),
        medians=json.dumps({name: [len(of), quantile(of, 0.5)] for name, of in classes.items()}),
    )


def by_instance(rows: Iterable[Row]) -> dict[str, dict[str, Row]]:
    groups: dict[str, dict[str, Row]] = {}
    for row in rows:
        groups.setdefault(row.instance, {})[row.solver] = row
    return groups


def write(rows: Iterable[Row], path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Row)], lineterminator="\n")
        writer.writeheader()
        writer.writerows(asdict(row) for row in rows)


def read(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file, restval=""))
    try:
        types = Row.__annotations__
        rows = [Row(**{name: types[name](line[name]) for name in types}) for line in lines]
    except KeyError as column:
        raise ValueError(f"{path}: the column {column} is missing") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    groups = by_instance(rows).values()
    if (
        not rows
        or len(rows) != len(groups) * len(NAMES)
        or any(set(g) != set(NAMES) for g in groups)
    ):
        raise ValueError(f"{path}: each instance needs one row for each of {', '.join(NAMES)}")
    return rows
