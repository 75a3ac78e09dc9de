#!/usr/bin/env python3
"""Gives CP-SAT the repairs of the trade-off benchmark, with one worker and the same time.

Usage: curves.py OURS.jsonl PLOT.svg
Prints a Markdown table, and plots the penalty against the moves allowed.
"""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from ortools.sat.python import cp_model

Place = tuple[int, str, int]  # a course, a room and a period
STYLES = {"dcsp": ("#0072b2", "o-"), "CP-SAT": ("#e69f00", "s--")}


@dataclass
class Point:
    moves: int
    penalty: int | None
    proved: bool

    def __str__(self) -> str:
        return f"{'none' if self.penalty is None else self.penalty}{'*' if self.proved else ''}"


class Timetable:
    """A Boolean for each place of each course, so that a course's lectures are interchangeable."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self.model = cp_model.CpModel()
        courses, seats = problem["courses"], dict(problem["rooms"])
        closed = {(room, period) for room, period in problem["closed"]}
        self.booked = {
            (c, room, period): self.model.new_bool_var("")
            for c, course in enumerate(courses)
            for room in seats
            for period in course["free_periods"]
            if (room, period) not in closed
        }
        self.start = {(c, r, p) for c, course in enumerate(courses) for r, p in course["start"]}
        self.day_length: int = problem["day_length"]
        self.taught: dict[int, dict[int, cp_model.IntVar]] = defaultdict(dict)
        self.costs: list[cp_model.LinearExprT] = []

        in_place, by_teacher = defaultdict(list), defaultdict(list)
        for (c, room, period), booked in self.booked.items():
            in_place[room, period].append(booked)
            self.costs.append(max(0, courses[c]["students"] - seats[room]) * booked)
        for rivals in in_place.values():
            self.model.add_at_most_one(rivals)
        for c, course in enumerate(courses):
            self.add_course(c, course, list(seats))
            by_teacher[course["teacher"]].append(c)
        for group in by_teacher.values():
            self.keep_apart(group)
        for group in problem["curricula"]:
            self.charge_isolated(self.keep_apart(group))
        self.model.minimize(sum(self.costs))

    def add_course(self, c: int, course: dict[str, Any], rooms: list[str]) -> None:
        model, periods = self.model, course["free_periods"]
        uses = {room: model.new_bool_var("") for room in rooms}
        days = defaultdict(list)
        for period in periods:
            here = {r: self.booked[c, r, period] for r in rooms if (c, r, period) in self.booked}
            self.taught[c][period] = taught = model.new_bool_var("")
            model.add_exactly_one([~taught, *here.values()])
            days[period // self.day_length].append(taught)
            for room, booked in here.items():
                model.add_implication(booked, uses[room])
        model.add(sum(self.taught[c].values()) == len(course["start"]))
        working = [model.new_bool_var("") for _ in days]
        for works, lectures in zip(working, days.values(), strict=True):
            model.add_bool_or([~works, *lectures])
        lacking = model.new_int_var(0, course["min_days"], "")
        extra_rooms = model.new_int_var(0, len(rooms), "")
        model.add(lacking + sum(working) >= course["min_days"])
        model.add(extra_rooms + 1 >= sum(uses.values()))
        self.costs += [5 * lacking, extra_rooms]

    def keep_apart(self, courses: list[int]) -> dict[int, list[cp_model.IntVar]]:
        by_period = defaultdict(list)
        for c in courses:
            for period, taught in self.taught[c].items():
                by_period[period].append(taught)
        for rivals in by_period.values():
            self.model.add_at_most_one(rivals)
        return dict(by_period)

    def charge_isolated(self, by_period: dict[int, list[cp_model.IntVar]]) -> None:
        for period, lectures in by_period.items():
            day = period // self.day_length
            beside = [p for p in (period - 1, period + 1) if p // self.day_length == day]
            neighbours = [taught for p in beside for taught in by_period.get(p, [])]
            alone = self.model.new_bool_var("")
            self.model.add(sum(lectures) <= alone + sum(neighbours))
            self.costs.append(2 * alone)

    def repair(self, moves: int, hint: set[Place], seconds: float) -> tuple[Point, set[Place]]:
        model = self.model.clone()
        kept = [self.booked[place] for place in self.start if place in self.booked]
        model.add(sum(kept) >= len(self.start) - moves)
        for place, booked in self.booked.items():
            model.add_hint(booked, place in hint)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Point(moves, None, status == cp_model.INFEASIBLE), hint
        plan = {place for place, booked in self.booked.items() if solver.value(booked)}
        return Point(moves, round(solver.objective_value), status == cp_model.OPTIMAL), plan


def cp_sat(case: dict[str, Any]) -> list[Point]:
    """Each solve starts from the plan before it, which also stands if it finds no better."""
    timetable = Timetable(case["problem"])
    plan, points = timetable.start, list[Point]()
    for ours in case["points"]:
        point, found = timetable.repair(ours["moves"], plan, case["seconds"])
        before = points[-1].penalty if points else None
        if before is not None and (point.penalty is None or point.penalty > before):
            point, found = Point(point.moves, before, False), plan
        plan = found
        points.append(point)
    return points


def main(ours: Path, plot: Path) -> None:
    cases = [json.loads(line) for line in ours.read_text().splitlines()]
    rows = (len(cases) + 1) // 2
    figure = Figure(figsize=(9, 0.6 + 2.3 * rows), layout="constrained")
    print("| Event | Moves allowed | dcsp | CP-SAT |\n| --- | --- | --- | --- |")
    for number, case in enumerate(cases, 1):
        curves = {"dcsp": [Point(**point) for point in case["points"]], "CP-SAT": cp_sat(case)}
        columns = [[str(point.moves) for point in curves["dcsp"]]]
        columns += [[str(point) for point in curve] for curve in curves.values()]
        print(f"| {case['title']} |", *(", ".join(cells) + " |" for cells in columns))
        axes = figure.add_subplot(rows, 2, number, xlabel="lectures that may move", ylabel="penalty")
        axes.set_title(case["title"], loc="left", fontsize="medium")
        for name, (colour, line) in STYLES.items():
            found = {p.moves: p.penalty for p in curves[name] if p.penalty is not None}
            axes.plot(list(found), list(found.values()), line, color=colour, label=name, mfc="none")
        axes.axhline(case["before"], color="#777777", linewidth=1, label="before the event")
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.spines[["top", "right"]].set_visible(False)
    print("\n\\* proved the least, or that there is no plan")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dcsp"}):
        figure.savefig(plot, metadata={"Date": None})


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
