"""Replays a trace of src/planning.rs in CP-SAT. Usage: cpsat_planning.py < TRACE > ANSWERS"""

import json
import sys
import time
from itertools import pairwise
from typing import Any, TypeAlias

from ortools.sat.python import cp_model

Json = dict[str, Any]
Number: TypeAlias = cp_model.LinearExpr | int
SCHEDULING = {"Order", "Resource", "Makespan"}


class Model:
    """A start is an integer. A shift or a host is one Boolean for each value."""

    def __init__(self, problem: Json) -> None:
        self.model = model = cp_model.CpModel()
        self.is_schedule = any(rule["kind"]["is"] in SCHEDULING for rule in problem["rules"])
        self.starts: list[cp_model.IntVar] = []
        self.takes: list[list[cp_model.IntVar]] = []
        self.costs: list[Number] = []
        for highest in problem["highest"]:
            if self.is_schedule:
                self.starts.append(model.new_int_var(0, highest, ""))
            else:
                self.takes.append([model.new_bool_var("") for _ in range(highest + 1)])
                model.add_exactly_one(self.takes[-1])
        add = self.add_on_starts if self.is_schedule else self.add_on_choices
        for rule in problem["rules"]:
            add(rule["vars"], rule["kind"], rule["weight"])

    def limit(self, total: Number, least: int, most: int, weight: int | None) -> None:
        if weight is None:
            self.model.add_linear_constraint(total, least, most)
            return
        off = self.model.new_int_var(0, 1 << 20, "")
        self.model.add(total + off >= least)
        self.model.add(total - off <= most)
        self.costs.append(weight * off)

    def add_on_starts(self, scope: list[int], kind: Json, weight: int | None) -> None:
        model, starts = self.model, [self.starts[var] for var in scope]
        if kind["is"] == "Order":
            model.add(starts[0] + kind["length"] <= starts[1])
            return
        tasks = list(zip(starts, kind["lengths"], strict=True))
        if kind["is"] == "Makespan":
            end = model.new_int_var(0, 1 << 30, "")
            model.add_max_equality(end, [start + length for start, length in tasks])
            self.costs.append((weight or 0) * end)
            return
        spans = [model.new_fixed_size_interval_var(start, length, "") for start, length in tasks]
        if {kind["capacity"], *kind["heights"]} == {1}:
            model.add_no_overlap(spans)
        else:
            model.add_cumulative(spans, kind["heights"], kind["capacity"])

    def add_on_choices(self, scope: list[int], kind: Json, weight: int | None) -> None:
        model, rows = self.model, [self.takes[var] for var in scope]
        off = [row[0] for row in rows]
        match kind["is"]:
            case "Count":
                total = sum(row[v] for row in rows for v in kind["values"] if v < len(row))
                self.limit(total, kind["least"], kind["most"], weight)
            case "Minutes":
                total = sum(m * on for row in rows for m, on in zip(kind["minutes"], row))
                self.limit(total, kind["least"], kind["most"], weight)
            case "Successions":
                for today, tomorrow in pairwise(rows):
                    for a, b in kind["banned"]:
                        if a < len(today) and b < len(tomorrow):
                            model.add_bool_or(~today[a], ~tomorrow[b])
            case "Runs":
                inside = [~day if kind["of_work"] else day for day in off]
                for day in range(len(rows) - kind["most"]):
                    model.add_bool_or(~each for each in inside[day : day + kind["most"] + 1])
                for length in range(1, kind["least"]):
                    for day in range(1, len(rows) - length):
                        gaps = [~each for each in inside[day : day + length]]
                        model.add_bool_or(inside[day - 1], *gaps, inside[day + length])
            case "Weekends":
                worked = [model.new_bool_var("") for _ in off[::2]]
                for day, is_off in enumerate(off):
                    model.add_bool_or(is_off, worked[day // 2])
                model.add(sum(worked) <= kind["most"])
            case "Packing":
                for host in zip(*rows, strict=True):
                    load = cp_model.LinearExpr.weighted_sum(host, kind["sizes"])
                    self.limit(load, 0, kind["capacity"], weight)

    def repairing(self, plan: list[int], event: list[Json], move_cost: int) -> cp_model.CpModel:
        """A copy that has the event, the old plan as a hint, and the moves among its costs."""
        model, stays = self.model.clone(), []
        for var, value in enumerate(plan):
            if self.is_schedule:
                stays.append(model.new_bool_var(""))
                model.add(self.starts[var] == value).only_enforce_if(stays[-1])
                model.add_hint(self.starts[var], value)
            else:
                stays.append(self.takes[var][value])
            model.add_hint(stays[-1], True)
        for each in event:
            var, least, most = each["var"], each["least"], each["most"]
            if self.is_schedule:
                model.add(self.starts[var] >= least)
                model.add(self.starts[var] <= most)
            else:
                allowed = set(range(least, most + 1)) - {each["except"]}
                model.add_bool_and(~on for v, on in enumerate(self.takes[var]) if v not in allowed)
        model.minimize(sum(self.costs) - move_cost * sum(stays))
        return model

    def solve(self, model: cp_model.CpModel, seconds: float, start: float, repair: bool) -> Json:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers = 1
        if repair:
            solver.parameters.cp_model_probing_level = 0
            solver.parameters.symmetry_level = 0
        else:
            # One thread then takes turns among the searches, the local ones included.
            solver.parameters.interleave_search = True
        status = solver.solve(model)
        elapsed, plan = time.perf_counter() - start, None
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            plan = [solver.value(var) for var in self.starts]
            plan += [[solver.value(on) for on in row].index(1) for row in self.takes]
        proved = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return {"plan": plan, "proved": proved, "seconds": elapsed}


def main() -> None:
    trace = json.load(sys.stdin)
    start = time.perf_counter()
    model = Model(trace["problem"])
    if model.costs:
        model.model.minimize(sum(model.costs))
    answers = [model.solve(model.model, trace["first_seconds"], start, repair=False)]
    for event in trace["events"]:
        edited = model.repairing(trace["plan"], event, trace["move_cost"])
        answers.append(model.solve(edited, trace["seconds"], time.perf_counter(), repair=True))
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
