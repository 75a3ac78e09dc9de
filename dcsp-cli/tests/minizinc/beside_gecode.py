#!/usr/bin/env python3
"""Has MiniZinc solve each model of cases.mzn with dcsp and with Gecode, and compares the answers.

With the folder into which npm has installed the package `minizinc`, which is a newer compiler, dcsp
also solves what that makes of each model.

Usage: beside_gecode.py PATH_TO_DCSP [NODE_MODULES]
"""

import json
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
    for number, case in enumerate(lines):
        if not case.startswith("constraint"):
            continue
        # Reading the library takes most of a model's time.
        included = ['include "globals.mzn";'] if "% Our globals" in lines[:number] else []
        used = [text for name, text in declared.items() if re.search(rf"\b{name}\b", case)]
        found.append((case, "\n".join([*included, *used, case])))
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


def agrees(case: str, model: str, flat: Path) -> tuple[bool, Answer]:
    """Also gives Gecode's answer, and leaves the FlatZinc that dcsp was given in `flat`."""
    reworded = re.sub(r"^constraint .* % ", "", model, flags=re.MULTILINE)
    ours, theirs = answer(model, [*DCSP, "--fzn", str(flat)]), answer(reworded, GECODE)
    if ours != theirs:
        print(f"{case}\n  dcsp: {ours.ending!r} after {len(ours.solutions)}")
        print(f"  Gecode: {theirs.ending!r} after {len(theirs.solutions)}")
        print(f"  only one has: {sorted(set(ours.solutions) ^ set(theirs.solutions))[:2]}")
    return ours == theirs, theirs


def agrees_when_flat(case: str, flat: Path, theirs: Answer) -> bool:
    """Without MiniZinc to word them, solutions are compared by their number, or the optimum."""
    command = [sys.argv[1], "flatzinc", "-a", "-s", str(flat)]
    output = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    optimum = [f"_objective = {value};" for value in re.findall(r"objective=(.*)", output)]
    *solutions, ending = output.split("%%%")[0].split("----------\n")
    is_same = optimum == theirs.solutions if optimum else len(solutions) == len(theirs.solutions)
    if not is_same or ending != theirs.ending:
        print(f"{case}\n  by the newer MiniZinc: {ending!r} after {len(solutions)} {optimum}")
        print(f"  Gecode: {theirs.ending!r} after {len(theirs.solutions)}")
    return is_same and ending == theirs.ending


def flattened_by_newer(texts: tuple[str, ...], folder: Path) -> list[Path]:
    sources = [folder / f"newer-{number}.mzn" for number in range(len(texts))]
    for source, text in zip(sources, texts):
        source.write_text(text)
    subprocess.run(["node", HERE / "flatten.cjs", sys.argv[2], folder, *sources], check=True)
    return [source.with_suffix(".fzn") for source in sources]


def predicates(library: Path) -> set[str]:
    """Those that MiniZinc may hand to dcsp: its own first built-ins, and the library's."""
    standard = Path(json.loads(minizinc("", "--config-dirs"))["mznStdlibDir"])
    built_in = (standard / "std/flatzinc_builtins.mzn").read_text().split("flatzinc.two")[0]
    text = built_in + "".join(file.read_text() for file in library.glob("*.mzn"))
    declared = re.findall(r"^predicate (\w+)(\([^=;]*);", text, re.MULTILINE)
    return {name for name, types in declared if not re.search("float|var set", name + types)}


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        subprocess.run([sys.argv[1], "install-minizinc", folder], check=True)
        os.environ["MZN_SOLVER_PATH"] = name
        cases, texts = zip(*models())
        files = [folder / f"{number}.fzn" for number in range(len(cases))]
        newer = pool.submit(flattened_by_newer, texts, folder) if sys.argv[2:] else None
        verdicts, answers = zip(*pool.map(agrees, cases, texts, files))
        if newer:
            verdicts += tuple(pool.map(agrees_when_flat, cases, newer.result(), answers))
        flat = "".join(file.read_text() for file in files)
        wanted = predicates(folder / "dcsp-mznlib")
    missing = wanted - set(re.findall(r"^constraint (\w+)", flat, re.MULTILINE))
    print(f"the models reach {len(wanted) - len(missing)} of {len(wanted)} predicates", *missing)
    print(f"MiniZinc: {sum(verdicts)} passed, {verdicts.count(False)} failed")
    sys.exit(not all(verdicts) or bool(missing))


if __name__ == "__main__":
    main()
