#!/usr/bin/env python3
"""Has MiniZinc solve each model of cases.mzn with dcsp and with Gecode, and compares the answers.

Usage: compare.py PATH_TO_DCSP
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
# Debian's Gecode has a library that is older than its MiniZinc.
GECODE = ["--solver", "gecode", "-G", "std"]
DCSP = ["--solver", "dcsp"]


@dataclass
class Answer:
    ending: str
    # Every solution, sorted, or only the optimum.
    solutions: list[str]


def models() -> list[tuple[str, str]]:
    """Each case, and the whole model that it stands for."""
    lines = (HERE / "cases.mzn").read_text().splitlines()
    declared = {
        line.split(": ")[1][:-1]: line for line in lines if line.startswith(("var", "array"))
    }
    found = []
    for case in (line for line in lines if line.startswith("constraint")):
        used = [text for name, text in declared.items() if re.search(rf"\b{name}\b", case)]
        found.append((case, "\n".join(['include "globals.mzn";', *used, case])))
    return found


def minizinc(model: str, *flags: str) -> str:
    command = ["minizinc", "--input-from-stdin", *flags]
    done = subprocess.run(
        command, input=model, capture_output=True, text=True, timeout=120, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{model}\n{done.stderr}")
    return done.stdout


def answer(model: str, solver: list[str]) -> Answer:
    output = minizinc(model, *solver, "-a", "--output-mode", "dzn", "--output-objective")
    *solutions, ending = output.split("----------\n")
    optimum = re.findall(r"^_objective = .*", output, re.MULTILINE)[-1:]
    return Answer(ending, optimum or sorted(solutions))


def agrees(case: str, model: str) -> bool:
    reworded = re.sub(r"^constraint .* % ", "", model, flags=re.MULTILINE)
    ours, theirs = answer(model, DCSP), answer(reworded, GECODE)
    if ours != theirs:
        print(f"{case}\n  dcsp: {ours.ending!r} after {len(ours.solutions)}")
        print(f"  Gecode: {theirs.ending!r} after {len(theirs.solutions)}")
        print(f"  only one has: {sorted(set(ours.solutions) ^ set(theirs.solutions))[:2]}")
    return ours == theirs


def unreached(library: Path, all_models: list[str]) -> set[str]:
    """The predicates that may come to the solver, but do in no model."""
    standard = Path(minizinc("", "--config-dirs").split('"mznStdlibDir" : "')[1].split('"')[0])
    files = [standard / "std/flatzinc_builtins.mzn", *library.glob("*.mzn")]
    texts = (re.split(r"@groupdef flatzinc\.two\b", file.read_text())[0] for file in files)
    declared = re.findall(r"^predicate (\w+)\([^=;]*;", "".join(texts), re.MULTILINE)
    flags = [*DCSP, "--compile", "--output-fzn-to-stdout", "--no-output-ozn"]
    flat = "".join(minizinc(model, *flags) for model in all_models)
    reached = re.findall(r"^constraint (\w+)", flat, re.MULTILINE)
    return {name for name in declared if not re.search("float|set", name)} - set(reached)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        subprocess.run([sys.argv[1], "install-minizinc", folder], check=True)
        os.environ["MZN_SOLVER_PATH"] = folder
        cases, texts = zip(*models())
        passed = sum(pool.map(agrees, cases, texts))
        missing = unreached(Path(folder) / "dcsp-mznlib", list(texts))
    if missing:
        print(f"no model reaches {', '.join(sorted(missing))}")
    print(f"MiniZinc: {passed} passed, {len(cases) - passed} failed")
    sys.exit(passed < len(cases) or bool(missing))


if __name__ == "__main__":
    main()
