"""Plans, trials, questions, time, functions, signals and saving."""

import itertools
import os
import pickle
import random
import signal
import threading
from datetime import date, datetime, timedelta
from enum import Enum
from zoneinfo import ZoneInfo

import numpy as np
import pandas
import pytest

import dcsp


class Room(Enum):
    AULA = 1
    LAB = 2


def talks():
    solver = dcsp.Solver()
    a, b = solver.var("a", range(9, 12)), solver.var("b", range(9, 12), move_cost=5)
    solver.add("apart", a != b)
    solver.start_from({a: 9, "b": 10})
    solver.solve()
    return solver, a, b


def hard_problem():
    solver, rng = dcsp.Solver(), random.Random(0)
    places = [solver.var(f"p{at}", range(40)) for at in range(40)]
    solver.add("apart", dcsp.all_different(places))
    solver.minimize(
        "way", sum(rng.randrange(9) * abs(a - b) for a, b in itertools.combinations(places, 2))
    )
    return solver


def test_each_plan_keeps_its_values_through_changes_and_trials():
    for seed in range(30):
        solver, rng, seen = dcsp.Solver(), random.Random(seed), []
        names = (f"x{at}" for at in itertools.count())

        def go_on(variables, depth, solver=solver, rng=rng, seen=seen, names=names):
            for _ in range(6):
                pick, target = rng.randrange(6), rng.choice(variables + [None])
                if target is None or pick == 0:
                    variables.append(solver.var(next(names), range(100)))
                elif pick == 1:
                    solver.remove(target)
                    variables = [it for it in variables if it is not target]
                elif pick == 2:
                    solver.start_from({target: rng.randrange(100)})
                elif pick == 3 and depth < 2:
                    with solver.trial() as trial:
                        inner = go_on(list(variables), depth + 1)
                        if rng.random() < 0.5:
                            trial.keep()
                            variables = inner
                else:
                    solver.add(next(names), target > rng.randrange(90))
                if rng.random() < 0.7:
                    plan, own = solver.solve(), solver.fork().solve()
                    assert set(own) == {it.name for it in variables}
                    seen.append((plan, dict(own)))
            return variables

        go_on([], 0)
        rng.shuffle(seen)
        assert all(dict(plan) == values for plan, values in seen), seed


def test_a_repair_moves_what_is_cheapest_and_makes_rows():
    solver, a, b = talks()
    solver.add("late", a > b)
    plan = solver.solve()
    assert (plan.moves, plan.changes, plan.score, plan.bound) == ({"a": (9, 11)}, {"a": 11}, 1, 1)
    frame = pandas.DataFrame(plan.rows()).set_index("variable")
    assert frame.loc["a"].tolist() == [11, True] and not frame.moved["b"]
    solver.add("early", a < 10)
    with pytest.raises(dcsp.Infeasible, match="late, early") as raised:
        solver.solve()
    assert raised.value.conflict == ["late", "early"]
    assert [it.dropped for it in solver.relaxations(2, {"late": 3, "early": 1})] == [
        ["early"],
        ["late"],
    ]


def test_questions_change_nothing():
    solver, a, b = talks()
    assert [(value, it.score) for value, it in solver.suggest(a)] == [(9, 0), (11, 1), (10, 6)]
    assert solver.why_not(a, 10).rules == ["apart"] and "b" in solver.why_not(a, 10).plan.changes
    solver.pin(b)
    assert solver.why_not(a, 10) == dcsp.Reason(["apart", "b is pinned"], None)
    assert solver.pins() == {"b": 10} and solver.check({a: 10}).broken == ["apart"]
    assert len(solver.alternatives(5, within=1)) == 2
    solver.add("wish", a == 11, weight=3)
    solver.solve()
    assert solver.why_moved(b) is None and solver.why_moved(a).plan.score == 3


def test_wishes_levels_and_what_is_left_out():
    solver = dcsp.Solver()
    room = solver.var("room", Room, unplaced_cost=4)
    size = solver.define("size", room.lookup({Room.AULA: 200, Room.LAB: 20}))
    solver.add("big", size >= 100, weight=1, per_unit=True)
    solver.add("closed", room != Room.AULA, weight=1, level=1)
    plan = solver.solve(until_minimal=True)
    assert (plan[room], plan[size], solver.penalties()) == (Room.LAB, 20, {"big": 80})
    solver.set_weight("big", None)
    assert solver.solve().score_by_level == {1: 1, 0: 1}
    solver.add("shut", ~room.is_placed)
    solver.remove("big")
    assert solver.solve()[room] is None


def test_times_are_exact_and_history_stays():
    zone, hour = ZoneInfo("Europe/Berlin"), timedelta(hours=1)
    night = datetime(2027, 3, 28, 1, tzinfo=zone)
    solver = dcsp.Solver(step=hour / 4)
    span = dcsp.Between(night, night + 9 * hour)
    bread, cake = (solver.var(it, span, time="self", shift_cost=1) for it in ("bread", "cake"))
    solver.add("oven", cake - bread >= 2 * hour)
    solver.add("early", bread + hour <= night + 2 * hour)
    solver.minimize("soon", cake)
    # The clocks go forward in that night.
    assert solver.solve(until_minimal=True)[cake] == datetime(2027, 3, 28, 4, tzinfo=zone)
    solver.advance_to(night + 3 * hour)
    solver.record({bread: night + hour / 2})
    plan = solver.solve()
    assert (plan[cake].hour, plan[cake].minute, plan.breaches) == (4, 30, {"early": 2})
    with pytest.raises(ValueError, match="no whole number"):
        solver.add("odd", cake >= night + hour / 3)
    for wrong in (5, night.replace(tzinfo=None)):
        with pytest.raises(TypeError, match="with a time zone"):
            solver.add("odd", cake >= wrong)


def test_a_route_takes_a_matrix_of_numpy():
    solver = dcsp.Solver()
    roads = np.array([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    solver.changeovers("roads", roads, {0: dcsp.ResourceShift(0, 99, start_on=0, end_on=0)})
    for place in np.array([2, 1]):
        solver.task(
            f"visit {place}", start=solver.var(f"at {place}", range(99)), length=5, kind=place
        )
    solver.task_rule("drive", "sequence", fact="roads")
    solver.task_rule("fuel", "changeover_cost", fact="roads")
    assert solver.solve(until_minimal=True).score == 3
    assert [it.task for it in solver.routes("drive")[0].stops] == ["visit 1", "visit 2"]
    with pytest.raises(TypeError, match="float"):
        solver.changeovers("roads", roads / 2)


@pytest.mark.parametrize("is_negated", [False, True])
def test_an_exception_in_a_rule_leaves_nothing_behind(is_negated):
    for fails_at in range(1, 60, 3):
        solver, calls = dcsp.Solver(), itertools.count(1)
        a, b, c = (solver.var(it, range(6)) for it in "abc")

        def test(*values, calls=calls, fails_at=fails_at):
            if next(calls) == fails_at:
                raise ZeroDivisionError
            return (values == (4, 5, 3)) != is_negated

        rule = dcsp.satisfies(test, a, b, c)
        solver.add("rule", ~rule if is_negated else rule)
        with pytest.raises(ZeroDivisionError):
            solver.solve()
        assert dict(solver.solve()) == {"a": 4, "b": 5, "c": 3}


def test_a_solve_reports_progress_and_lets_other_threads_run():
    solver, scores, refusals = hard_problem(), [], []

    def meanwhile():
        with pytest.raises(dcsp.Error, match="busy"):
            solver.remove("way")
        refusals.append(1)

    def on_plan(progress):
        scores.append(progress.score)
        if len(scores) == 1:
            threading.Timer(0, meanwhile).start()
        return len(scores) > 2 and bool(refusals)

    plan = solver.solve(until_minimal=True, time_limit=60, on_plan=on_plan)
    assert refusals and scores == sorted(set(scores), reverse=True) and plan.score <= scores[-1]
    with pytest.raises(ZeroDivisionError):
        solver.solve(until_minimal=True, on_plan=lambda _: 1 / 0)


def test_ctrl_c_gives_the_best_plan_so_far():
    solver = hard_problem()
    solver.solve(time_limit=5, on_plan=lambda _: True)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    plan = solver.solve(until_minimal=True)
    assert plan.is_interrupted and sorted(plan.values()) == list(range(40))


def is_even(value):
    return value % 2 == 0


def test_a_solver_comes_back_from_a_file_and_from_a_pickle(tmp_path):
    solver, a, _ = talks()
    solver.var("room", Room)
    solver.var("day", dcsp.Between(date(2027, 1, 1), date(2027, 1, 9)))
    solver.amend({"room": Room.LAB, "day": date(2027, 1, 5)})
    before, path = dict(solver.solve()), tmp_path / "plan.json"
    solver.save(path)
    with pytest.raises(TypeError, match="Room"):
        dcsp.Solver.load(path)
    loaded = dcsp.Solver.load(path, enums=[Room])
    assert dict(loaded.solve()) == before and loaded.why_not(loaded["room"], Room.AULA).plan is None

    solver.add("even", dcsp.satisfies(is_even, a), weight=50)
    with pytest.raises(dcsp.Error, match="`even` cannot be saved"):
        solver.save(path)
    assert pickle.loads(pickle.dumps(solver)).solve()[a] == solver.solve()[a] == 10
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(dcsp.Error, match="cut short"):
        dcsp.Solver.load(path)
    assert os.listdir(tmp_path) == ["plan.json"]
