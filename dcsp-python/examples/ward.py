"""Plans two weeks of a ward, and repairs the roster after a sick call."""

from datetime import date, timedelta
from enum import Enum
from itertools import pairwise

import dcsp


class Shift(Enum):
    OFF = "."
    DAY = "d"
    NIGHT = "N"


NURSES = ["Ann", "Bob", "Cy", "Dee", "Eve", "Fay"]
DAYS = [date(2027, 3, 1) + timedelta(days=it) for it in range(14)]

solver = dcsp.Solver()
shifts = {
    nurse: [solver.var(f"{nurse} {day}", Shift, move_cost=10, time=day) for day in DAYS]
    for nurse in NURSES
}
for nurse, row in shifts.items():
    solver.add(f"{nurse} rests", dcsp.runs(row, [Shift.DAY, Shift.NIGHT], at_most=5))
    solver.add(f"{nurse} has few nights", dcsp.count(row, [Shift.NIGHT]) <= 3)
    sleeps = ((a == Shift.NIGHT).implies(b != Shift.DAY) for a, b in pairwise(row))
    solver.add(f"{nurse} sleeps", dcsp.all_of(sleeps))
    solver.add(f"{nurse} has days off", dcsp.count(row, [Shift.OFF]) >= 7, weight=1, per_unit=True)
for day, column in zip(DAYS, zip(*shifts.values())):
    solver.add(f"two by day on {day}", dcsp.count(column, [Shift.DAY]) >= 2)
    solver.add(f"one at night on {day}", dcsp.count(column, [Shift.NIGHT]) == 1)


def show(plan: dcsp.Plan) -> None:
    for nurse, row in shifts.items():
        print(f"{nurse:4}", *(plan[it].value for it in row))


first = solver.solve()
show(first)

solver.advance_to(DAYS[4])
ill = next(nurse for nurse in NURSES if first[shifts[nurse][6]] is Shift.DAY)
solver.add(f"{ill} is ill", shifts[ill][6] == Shift.OFF)
plan = solver.solve()
print(f"\n{ill} is ill on {DAYS[6]}, and {len(plan.moves)} shifts change")
show(plan)
