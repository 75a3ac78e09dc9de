"""The figures and the targets, in Markdown."""

import json
from collections.abc import Callable, Iterable
from math import isnan

from results import CLASSES, DCSP, MINIMISING, NAMES, Row, by_instance

MEDIAN_TARGET = 1000
P99_TARGET = 10
# This instance is very tight, so all that is asked of it is a tail no slower.
HARD_INSTANCE = "scen05"
MOVES_MARGIN = 1.02
ABSENT = "n/a"


def number(value: float) -> str:
    """At least three significant digits, and no exponent."""
    if isnan(value):
        return ABSENT
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"


def duration(microseconds: float) -> str:
    for size, unit in [(1e6, "s"), (1e3, "ms"), (1, "µs")]:
        if microseconds >= size:
            return f"{number(microseconds / size)} {unit}"
    return ABSENT if isnan(microseconds) else f"{microseconds * 1e3:.0f} ns"


def table(lines: Iterable[dict[str, str]]) -> str:
    lines = list(lines)
    cells = [list(lines[0]), ["---"] * len(lines[0]), *(list(line.values()) for line in lines)]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def figures(row: Row) -> dict[str, str]:
    ours = "" if row.solver == DCSP else f" ({number(row.dcsp_moves)})"
    gave_up = ", undecided" if row.first_verdict == "undecided" else ""
    return {
        "Instance": row.instance if row.solver == DCSP else "",
        "Solver": NAMES[row.solver],
        "Steps": str(row.steps),
        "Median": duration(row.median_us),
        "99th percentile": duration(row.p99_us),
        "Infeasible": str(row.infeasible),
        "Undecided": str(row.undecided),
        "Mean moves (dcsp's)": number(row.moves) + ours if row.both_solved else ABSENT,
        "Proved fewest": str(row.proved) if row.solver in (DCSP, MINIMISING) else "",
        "First solve": duration(row.first_us) + gave_up,
        "Peak MiB": number(row.peak_mib),
    }


def by_class(row: Row) -> dict[str, str]:
    line = {"Instance": row.instance if row.solver == DCSP else "", "Solver": NAMES[row.solver]}
    medians = json.loads(row.medians)
    for name in CLASSES:
        steps, median = medians[name]
        line[name.capitalize()] = f"{duration(median)} ({steps})" if steps else ABSENT
    return line


def judged(text: str, met: bool) -> str:
    return f"{text}: {'met' if met else '**missed**'}"


def speed(rows: dict[str, Row], time: Callable[[Row], float], target: float | None) -> str:
    """How many times faster dcsp is than the fastest peer."""
    peers = [row for row in rows.values() if row.solver != DCSP and not isnan(time(row))]
    fastest = min(peers, key=time)
    ratio = time(fastest) / time(rows[DCSP])
    text = f"{number(ratio)}× ({NAMES[fastest.solver]})"
    return text if target is None else judged(text, ratio >= target)


def moves(peers: Iterable[Row], margin: float) -> str:
    """dcsp's moves over those of the peer that comes closest."""
    ratios = [(row.dcsp_moves / row.moves, NAMES[row.solver]) for row in peers if row.moves > 0]
    if not ratios:
        return ABSENT
    ratio, name = max(ratios)
    return judged(f"{ratio:.3f} ({name})", ratio <= margin)


def targets(instance: str, rows: dict[str, Row]) -> dict[str, str]:
    hard = instance == HARD_INSTANCE
    quick = [row for row in rows.values() if row.solver not in (DCSP, MINIMISING)]
    return {
        "Instance": instance,
        f"Median, ≥ {MEDIAN_TARGET:,}×": speed(
            rows, lambda row: row.median_us, None if hard else MEDIAN_TARGET
        ),
        f"99th percentile, ≥ {P99_TARGET}×": speed(
            rows, lambda row: row.p99_us, 1 if hard else P99_TARGET
        ),
        "Moves, ≤ 1": moves(quick, 1),
        f"Moves, ≤ {MOVES_MARGIN}": moves([rows[MINIMISING]], MOVES_MARGIN),
        "First solve, ≥ 1×": speed(rows, lambda row: row.first_us, None if hard else 1),
    }


def markdown(rows: list[Row]) -> str:
    groups = by_instance(rows)
    settings = (
        f"- {NAMES[row.solver]}: {'every step' if row.every == 1 else f'one step in {row.every}'}, "
        f"at most {row.limit_s:g} s each."
        for row in groups[rows[0].instance].values()
    )
    hard = f" {HARD_INSTANCE} asks only for a 99th percentile no slower than the fastest peer's."
    parts = [
        "## Figures",
        (
            f"Seed {rows[0].seed}. An undecided step counts at its time limit. A peer's moves are over "
            "the steps that both it and dcsp solved, with dcsp's on those steps in brackets. "
            "With 100 steps or fewer, the 99th percentile is the slowest step."
        ),
        "\n".join(settings),
        table(figures(row) for row in rows),
        "## Medians by kind of disruption, and by size of repair",
        "The size is the fewest moves that any solver found. The number of steps is in brackets.",
        table(by_class(row) for row in rows),
        "## Targets",
        "A time is the fastest peer's over dcsp's. Moves are dcsp's over the closest peer's."
        + (hard if HARD_INSTANCE in groups else ""),
        table(targets(instance, group) for instance, group in groups.items()),
    ]
    return "\n\n".join(parts) + "\n"
