"""What Python adds to a small repair, and how long a roster takes to build beside CP-SAT.

Usage: overhead.py INSTANCE, with a file of Curtois and Qu's nurse rostering benchmarks.
The repairs are those of `cargo bench --bench scale`: a value is barred in a colouring.
"""

import sys
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter

from ortools.sat.python import cp_model

import dcsp

Sections = dict[str, list[list[str]]]


def small_repair() -> float:
    solver = dcsp.Solver()
    nodes = [solver.var(f"x{at}", range(7)) for at in range(10_000)]
    for at, node in enumerate(nodes):
        for other in nodes[max(at - 21, 0) : at : 5]:
            solver.add(f"{node.name} {other.name}", node != other)
    plan, times = solver.solve(), []
    for step, node in enumerate(nodes):
        value = plan[node]
        began = perf_counter()
        solver.add(f"barred {step}", node != value)
        plan = solver.solve()
        times.append(perf_counter() - began)
        solver.remove(f"barred {step}")
    return median(times)


def read(path: Path) -> Sections:
    sections: Sections = defaultdict(list)
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def wishes(ward: Sections) -> list[tuple[str, int, str, int, bool]]:
    rows = [(it, kind == "ON") for kind in ("ON", "OFF") for it in ward[f"SHIFT_{kind}_REQUESTS"]]
    return [(who, int(day), shift, int(weight), wants) for (who, day, shift, weight), wants in rows]


def for_dcsp(ward: Sections) -> None:
    solver, days = dcsp.Solver(), range(int(ward["HORIZON"][0][0]))
    minutes = {shift: int(length) for shift, length, _ in ward["SHIFTS"]}
    banned = [(a, b) for a, _, later in ward["SHIFTS"] for b in later.split("|") if b]
    rows = {}
    for who, quotas, *limits in ward["STAFF"]:
        most, least, longest, shortest, rest, weekends = map(int, limits)
        row = rows[who] = [solver.var(f"{who} {day}", ["-", *minutes]) for day in days]
        rules = [dcsp.forbidden(pair, banned) for pair in pairwise(row)]
        for shift, times in (it.split("=") for it in quotas.split("|")):
            rules.append(dcsp.count(row, [shift]) <= int(times))
        rules += [
            sum(it.lookup(minutes) for it in row).is_in(dcsp.Between(least, most)),  # type: ignore[union-attr]
            dcsp.runs(row, minutes, at_least=shortest, at_most=longest),
            dcsp.runs(row, ["-"], at_least=rest),
            dcsp.total((a != "-") | (b != "-") for a, b in zip(row[5::7], row[6::7])) <= weekends,
        ]
        for number, rule in enumerate(rules):
            solver.add(f"rule {number} of {who}", rule)
    for who, *off in ward["DAYS_OFF"]:
        solver.add(f"days off of {who}", dcsp.all_of(rows[who][int(it)] == "-" for it in off))
    for number, (who, day, shift, weight, wants) in enumerate(wishes(ward)):
        works = rows[who][day] == shift
        solver.add(f"wish {number}", works if wants else ~works, weight=weight)
    for at, shift, need, under, over in ward["COVER"]:
        present = dcsp.count([row[int(at)] for row in rows.values()], [shift])
        solver.add(f"few {at} {shift}", present >= int(need), weight=int(under), per_unit=True)
        solver.add(f"many {at} {shift}", present <= int(need), weight=int(over), per_unit=True)


def for_cpsat(ward: Sections) -> None:
    model, days = cp_model.CpModel(), range(int(ward["HORIZON"][0][0]))
    minutes = {shift: int(length) for shift, length, _ in ward["SHIFTS"]}
    rows, costs = {}, []
    for who, quotas, *limits in ward["STAFF"]:
        most, least, longest, shortest, rest, weekends = map(int, limits)
        row = rows[who] = [{it: model.new_bool_var("") for it in ["-", *minutes]} for _ in days]
        for today, tomorrow in pairwise(row):
            for shift, _, later in filter(lambda it: it[2], ward["SHIFTS"]):
                model.add_at_most_one([today[shift], *(tomorrow[it] for it in later.split("|"))])
        for cell in row:
            model.add_exactly_one(cell.values())
        for shift, times in (it.split("=") for it in quotas.split("|")):
            model.add(sum(it[shift] for it in row) <= int(times))
        worked = sum(it[shift] * length for it in row for shift, length in minutes.items())
        model.add_linear_constraint(worked, least, most)
        off = [it["-"] for it in row]
        for day in days[:-longest]:
            model.add_bool_or(off[day : day + longest + 1])
        for marks, needed in ((off, rest), ([~it for it in off], shortest)):
            for length in range(1, needed):
                for day in days[: -length - 1]:
                    run = [~it for it in marks[day + 1 : day + 1 + length]]
                    model.add_bool_or([marks[day], *run, marks[day + 1 + length]])
        busy = [model.new_bool_var("") for _ in off[6::7]]
        for is_busy, saturday, sunday in zip(busy, off[5::7], off[6::7]):
            model.add_bool_and([saturday, sunday]).only_enforce_if(~is_busy)
        model.add(sum(busy) <= weekends)
    for who, *listed in ward["DAYS_OFF"]:
        model.add_bool_and(rows[who][int(it)]["-"] for it in listed)
    for who, day, shift, weight, wants in wishes(ward):
        costs.append(weight * (~rows[who][day][shift] if wants else rows[who][day][shift]))
    for at, shift, need, under, over in ward["COVER"]:
        few, many = (model.new_int_var(0, len(rows), "") for _ in range(2))
        model.add(sum(row[int(at)][shift] for row in rows.values()) + few - many == int(need))
        costs += [int(under) * few, int(over) * many]
    model.minimize(sum(costs))


def timed(build: Callable[[Sections], None], ward: Sections) -> float:
    began = perf_counter()
    build(ward)
    return perf_counter() - began


if __name__ == "__main__":
    print(f"a change and its repair: {small_repair() * 1e6:.1f} µs")
    instance = read(Path(sys.argv[1]))
    for builder in (for_dcsp, for_cpsat):
        print(
            f"{builder.__name__}: {median(timed(builder, instance) for _ in range(5)) * 1e3:.0f} ms"
        )
