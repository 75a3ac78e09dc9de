"""Runs dcsp beside CP-SAT and SolverForge on rosters, job shops, projects and packings."""

import argparse
import subprocess
import sys
from pathlib import Path

from compare import HERE, PROGRAMS, TARGET, count, execute

GENERATED = ["roster:20", "shop:10:900", "project:60:110", "packing:30"]
COLUMNS = [
    *("Instance", "Solver", "First plan", "Its time", "Repairs", "Proved", "Median time"),
    *("Cheaper / dearer than dcsp", "Cost in all (dcsp's)"),
]


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/peers/run planning",
        description=__doc__,
        formatter_class=argparse.ArgumentDefaultsHelpFormatter,
    )
    add = parser.add_argument
    kinds = (
        "roster:SOURCE, shop:SOURCE:DEADLINE, project:SOURCE:DEADLINE or packing:HOSTS. "
        "A source is a file, or the number of nurses, jobs or tasks to generate"
    )
    add("instances", nargs="*", metavar="INSTANCE", default=GENERATED, help=kinds)
    add("--rules", choices=["hard", "soft"], help="run only without, or only with, soft rules")
    add("--steps", type=count, default=10, help="disruptions of each instance")
    add("--limit", type=count, default=1, help="whole seconds for a step")
    add("--first-limit", type=count, default=10, help="whole seconds for the first plan")
    add("--out", type=Path, default=TARGET / "results", help="folder for all that is written")
    return parser.parse_args()


def measure(spec: str, rules: str, options: argparse.Namespace) -> str:
    family, source, *_ = [*spec.split(":"), ""]
    title = f"{family} {Path(source).stem}, {rules}"
    folder: Path = options.out / title.replace(",", "").replace(" ", "-")
    folder.mkdir(parents=True, exist_ok=True)
    limits, trace = [options.first_limit, options.limit], folder / "trace.json"
    execute([PROGRAMS / "planning", "run", spec, rules, options.steps, *limits, folder])
    execute([sys.executable, HERE / "cpsat_planning.py"], trace, folder / "cp-sat.json")
    execute([PROGRAMS / "run-solverforge"], trace, folder / "solverforge.json")
    execute([PROGRAMS / "planning", "check", title, folder], to=folder / "rows.md")
    return (folder / "rows.md").read_text()


def main() -> None:
    options = parse()
    for package, program in [(HERE, "planning"), (HERE / "solverforge", "run-solverforge")]:
        where = ["--manifest-path", package / "Cargo.toml", "--target-dir", TARGET]
        execute(["cargo", "build", "--release", "--bin", program, *where])
    table = f"| {' | '.join(COLUMNS)} |\n{'| --- ' * len(COLUMNS)}|\n"
    print(table, end="")
    for spec in options.instances:
        for rules in [options.rules] if options.rules else ["hard", "soft"]:
            rows = measure(spec, rules, options)
            print(rows, end="", flush=True)
            table += rows
            (options.out / "planning.md").write_text(table, encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:
        sys.exit(f"error: this failed: {' '.join(failure.cmd)}")
    except OSError as error:
        sys.exit(f"error: {error}")
