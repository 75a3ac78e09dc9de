"""Plans orders on three machines with setups, and repairs the schedule when one stops."""

from datetime import datetime, timedelta, timezone

import dcsp

MINUTE = timedelta(minutes=1)
MORNING = datetime(2027, 3, 1, 6, tzinfo=timezone.utc)
# Each order has a product, and for each operation the minutes on each machine that can do it.
ORDERS = {
    "chairs": (0, [{0: 40, 1: 55}, {2: 30}]),
    "tables": (1, [{0: 60, 1: 70}, {1: 35, 2: 25}]),
    "stools": (0, [{1: 25}, {0: 20, 2: 20}]),
    "desks": (1, [{0: 50, 1: 45}, {2: 45}]),
}

solver = dcsp.Solver(step=MINUTE)
shift = dcsp.Between(MORNING, MORNING + timedelta(hours=10))
for order, (product, operations) in ORDERS.items():
    ready: dcsp.Expr[datetime] | datetime = MORNING
    for number, minutes in enumerate(operations):
        name = f"{order} {number}"
        start = solver.var(f"{name} start", shift, time="self")
        machine = solver.var(f"{name} machine", list(minutes), move_cost=20, time=start)
        lengths = {it: MINUTE * length for it, length in minutes.items()}
        solver.task(name, resource=machine, start=start, length=lengths, kind=product)
        solver.add(f"{name} is in turn", start >= ready)
        ready = start + machine.lookup(lengths)

solver.changeovers("setups", [[0 * MINUTE, 15 * MINUTE], [15 * MINUTE, 0 * MINUTE]])
solver.breaks("stops")
solver.task_rule("one at a time", "sequence", fact="setups")
solver.task_rule("machines run", "avoids", fact="stops")
solver.task_rule("done early", "makespan")


def show() -> None:
    for route in solver.routes("one at a time"):
        print(
            f"machine {route.resource}:",
            ", ".join(f"{it.start:%H:%M} {it.task}" for it in route.stops),
        )


solver.solve(until_minimal=True, time_limit=2)
show()

solver.advance_to(MORNING + 30 * MINUTE)
solver.breaks("stops", own={2: [(MORNING + 70 * MINUTE, MORNING + 130 * MINUTE)]})
plan = solver.solve()
print(f"\nmachine 2 stops for an hour, and {len(plan.moves)} decisions change")
show()
