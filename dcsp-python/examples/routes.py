"""Plans deliveries on three vans, and fits in an order that comes late."""

import math
import random

import dcsp

rng = random.Random(1)
PLACES = [(50, 50)] + [(rng.randrange(100), rng.randrange(100)) for _ in range(25)]
VANS = range(3)

solver = dcsp.Solver()
roads = [[round(math.dist(a, b)) for b in PLACES] for a in PLACES]
solver.changeovers("roads", roads, {van: dcsp.ResourceShift(0, 480, start_on=0, end_on=0) for van in VANS})
solver.task_rule("driving", "sequence", fact="roads")
solver.task_rule("room", "cargo", fact="roads", limit=40)
solver.task_rule("distance", "changeover_cost", fact="roads")


def order(place: int) -> None:
    opens = rng.randrange(200)
    van = solver.var(f"van {place}", VANS, move_cost=10)
    start = solver.var(f"start {place}", range(opens, opens + 200), move_cost=0)
    crates = rng.randint(1, 6)
    solver.task(f"#{place}", resource=van, start=start, length=10, kind=place, delivers=crates)


def show() -> None:
    for route in solver.routes("driving"):
        print(f"van {route.resource} drives {route.length}:", *(it.task for it in route.stops))


for place in range(1, len(PLACES) - 1):
    order(place)
solver.solve(until_minimal=True, time_limit=1)
show()

order(len(PLACES) - 1)
plan = solver.solve()
print(f"\none more order, and {sum(it.startswith('van') for it in plan.moves)} others change van")
show()
