"""Has OR-Tools' routing solver plan what `cargo bench --bench routes -- --write FILE` wrote.

Usage: routing.py FILE SECONDS. It prints the cost, by the same rules.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2


def add_rules(problem: dict[str, Any], manager: Any, model: Any) -> None:
    points, visits, vans = problem["points"], problem["visits"], problem["vans"]
    points = points[: 1 + len(visits)]
    roads = [
        [int(math.sqrt(100 * ((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2))) for b in points]
        for a in points
    ]
    services = [0, *(visit["service"] for visit in visits)]
    times = [[service + drive for drive in row] for service, row in zip(services, roads)]
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(roads))
    closing = problem["closing"]
    model.AddDimension(model.RegisterTransitMatrix(times), closing, closing, False, "time")
    clock = model.GetDimensionOrDie("time")

    def count(name: str, amounts: list[int], most: int) -> Any:
        model.AddDimension(model.RegisterUnaryTransitVector([0, *amounts]), 0, most, True, name)
        return model.GetDimensionOrDie(name)

    sign = -1 if problem["has_pairs"] else 1
    count("load", [it["takes"] + sign * it["brings"] for it in visits], problem["capacity"])
    if problem["fair_share"] is not None:
        count("hazards", [int(it["is_hazardous"]) for it in visits], problem["most_hazards"])
        shares = count("share", [1] * len(visits), len(visits))
        for van in range(vans):
            wish = problem["fair_share"], problem["unfairness"]
            shares.SetCumulVarSoftUpperBound(model.End(van), *wish)
    for visit in visits:
        index = manager.NodeToIndex(visit["place"])
        clock.CumulVar(index).SetRange(*visit["window"])
        model.AddDisjunction([index], problem["left_out"])
        if visit["skilled"] is not None:
            model.VehicleVar(index).SetValues([-1, *visit["skilled"]])
        if visit["pickup"] is not None:
            pickup = manager.NodeToIndex(visit["pickup"])
            model.AddPickupAndDelivery(pickup, index)
            model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(index))
            model.solver().Add(clock.CumulVar(pickup) <= clock.CumulVar(index))


def main() -> None:
    problem, seconds = json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2])
    manager = pywrapcp.RoutingIndexManager(1 + len(problem["visits"]), problem["vans"], 0)
    model = pywrapcp.RoutingModel(manager)
    add_rules(problem, manager, model)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    plan = model.SolveWithParameters(options)
    print(f"OR-Tools: cost {plan.ObjectiveValue()}" if plan else "OR-Tools: no plan")


if __name__ == "__main__":
    main()
