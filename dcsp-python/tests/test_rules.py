"""Each expression and rule against plain Python on all values."""

import itertools
from collections import Counter

import numpy as np
import pytest

import dcsp

VALUES = range(-2, 3)
MATRIX = np.arange(6).reshape(2, 3)


def longest(row, values):
    return max(
        [len(list(it)) for inside, it in itertools.groupby(row, values.__contains__) if inside]
        + [0]
    )


SAME = [
    lambda a, b, c: a + 2 * b - c == 1,
    lambda a, b, c: 3 - a * b >= abs(c) ** 2,
    lambda a, b, c: a // 2 == b % -2 - -c,
    lambda a, b, c: 7 // (abs(a) + 1) > 5 % (b + 3) + c,
    lambda a, b, c: (a < b) & (b <= c) | (a == 2),
    lambda a, b, c: sum([a > 0, b > 0, c != 0]) == 2,
    lambda a, b, c: np.int64(2) * a < b + np.int8(1),
]
PAIRS = [(it, it) for it in SAME] + [
    (
        lambda a, b, c: ~(a < b) & (b == 0).implies(c > 0),
        lambda a, b, c: a >= b and (b != 0 or c > 0),
    ),
    (
        lambda a, b, c: (a + b).is_in([-4, 1]) | c.is_in(range(2)),
        lambda a, b, c: a + b in (-4, 1) or c in (0, 1),
    ),
    (
        lambda a, b, c: a.lookup({1: 5, -2: 3}) > b + c,
        lambda a, b, c: {1: 5, -2: 3}.get(a, 0) > b + c,
    ),
    (
        lambda *it: dcsp.maximum(it) - dcsp.minimum([*it, 1]) == 2,
        lambda *it: max(it) - min(*it, 1) == 2,
    ),
    (
        lambda *it: dcsp.count(it, [0, 2]) == dcsp.n_values(it),
        lambda *it: it.count(0) + it.count(2) == len(set(it)),
    ),
    (lambda *it: dcsp.total(it) < 0, lambda *it: sum(it) < 0),
    (lambda a, b, c: dcsp.if_else(a > 0, b, 2) == c, lambda a, b, c: (b if a > 0 else 2) == c),
    (lambda a, b, c: dcsp.element([b, 1], a) == c, lambda a, b, c: a in (0, 1) and [b, 1][a] == c),
    (
        lambda a, b, c: dcsp.element(MATRIX, a, b) == c + 3,
        lambda a, b, c: a in (0, 1) and b >= 0 and MATRIX[a, b] == c + 3,
    ),
    (lambda *it: dcsp.all_different(it) | dcsp.all_equal(it), lambda *it: len(set(it)) != 2),
    (
        lambda *it: dcsp.all_different(it, but=[0]),
        lambda *it: all(n == 1 or not v for v, n in Counter(it).items()),
    ),
    (
        lambda *it: dcsp.allowed(it, [(0, None, 1), (2, 2, 2)]),
        lambda a, b, c: (a, c) == (0, 1) or a == b == c == 2,
    ),
    (lambda *it: dcsp.forbidden(it, MATRIX), lambda *it: it != (0, 1, 2)),
    (lambda *it: dcsp.runs(it, [0, 1], at_most=1), lambda *it: longest(it, [0, 1]) <= 1),
    (lambda *it: dcsp.windows(it, [2], 2, at_least=1), lambda a, b, c: b == 2 or a == c == 2),
    (
        lambda a, b, c: dcsp.lexicographic([a, b], [c, a], strictly=True),
        lambda a, b, c: (a, b) < (c, a),
    ),
    (
        lambda *it: dcsp.regular(it, [("s", 0, "s"), ("s", 1, "t")], start="s", accepting=["t"]),
        lambda *it: it == (0, 0, 1),
    ),
    (lambda *it: dcsp.circuit(it), lambda *it: it in ((1, 2, 0), (2, 0, 1))),
    (lambda *it: dcsp.circuit(it, may_skip=True), lambda *it: sorted(it) == [0, 1, 2]),
    (lambda a, b, c: dcsp.channel([a, b], [c, 0]), lambda *it: it == (1, 0, 1)),
    (lambda a, b, c: dcsp.no_overlap([(a, 2), (b, 1)]), lambda a, b, c: b not in (a, a + 1)),
    (lambda *it: dcsp.cumulative([(x, 1, 1) for x in it], 2), lambda *it: len(set(it)) > 1),
    (lambda *it: dcsp.bin_packing(zip(it, [3, 2, 2]), 4), lambda a, b, c: a not in (b, c)),
    (lambda *it: ~dcsp.satisfies(lambda a, b, c: a * b == c, *it), lambda a, b, c: a * b != c),
]


@pytest.mark.parametrize(("rule", "holds"), PAIRS)
def test_a_rule_holds_where_python_says_so(rule, holds):
    solver = dcsp.Solver()
    variables = [solver.var(name, VALUES) for name in "abc"]
    solver.add("rule", rule(*variables))
    plan = solver.solve()
    assert holds(*(plan[it] for it in variables))
    for values in itertools.product(VALUES, repeat=3):
        assert (not solver.check(dict(zip(variables, values))).broken) == bool(holds(*values)), (
            values
        )


def test_a_long_sum_is_fine_and_a_deep_nest_is_an_error():
    solver = dcsp.Solver()
    bits = [solver.var(f"b{at}", bool) for at in range(20_000)]
    solver.add("three", sum(bits) == 3)
    assert sum(solver.solve().values()) == 3
    nest = bits[0]
    for _ in range(5000):
        nest = abs(nest - 1)
    with pytest.raises(dcsp.Error, match="levels"):
        solver.add("deep", nest == 0)


@pytest.mark.parametrize(
    ("misuse", "error", "cause"),
    [
        (lambda solver, x, tint: 0 < x < 3, TypeError, r"\(a < b\) & \(b < c\)"),
        (lambda solver, x, tint: 1 if x == 1 else 0, TypeError, "no truth value"),
        (lambda solver, x, tint: max(x, 1), TypeError, "dcsp.maximum"),
        (lambda solver, x, tint: x == 1 | x == 2, TypeError, "parentheses"),
        (lambda solver, x, tint: x <= 2.5, TypeError, "2.5 is a float"),
        (lambda solver, x, tint: x / 2, TypeError, "//"),
        (lambda solver, x, tint: tint == "rde", ValueError, "'rde' has never been a value of tint"),
        (lambda solver, x, tint: dcsp.count([tint], ["rde"]), ValueError, "rde"),
        (lambda solver, x, tint: tint + 1, TypeError, "lookup"),
        (lambda solver, x, tint: tint < "red", TypeError, "no order"),
        (lambda solver, x, tint: x == tint, TypeError, "is a string"),
        (lambda solver, x, tint: solver.var("y", "red"), TypeError, "one string"),
        (lambda solver, x, tint: solver.var("y", int), TypeError, "give a range"),
        (lambda solver, x, tint: solver.var("y", [1], move_cost=-1), ValueError, "a cost"),
        (lambda solver, x, tint: solver.var("x", [1]), dcsp.Error, "`x` is already in use"),
        (lambda solver, x, tint: solver.add("y", x), TypeError, "no rule"),
        (lambda solver, x, tint: solver.add("y", x < 2**70), dcsp.Error, "64 bits"),
        (
            lambda solver, x, tint: solver.add("y", dcsp.all_different([x + 1, x])),
            dcsp.Error,
            "define",
        ),
        (lambda solver, x, tint: solver.pin(x), dcsp.Error, "no value yet"),
        (lambda solver, x, tint: solver.solve(time_limit=-1), dcsp.Error, "time_limit"),
    ],
)
def test_misuse_names_its_cause_and_changes_nothing(misuse, error, cause):
    solver = dcsp.Solver()
    with pytest.raises(error, match=cause):
        misuse(solver, solver.var("x", range(1)), solver.var("tint", ["red"]))
    assert dict(solver.solve()) == {"x": 0, "tint": "red"} and "y" not in solver
