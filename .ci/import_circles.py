#!/usr/bin/env python3
"""Finds files of a crate that import each other, directly or by way of others.

A file imports another if it names an item that the other defines, in a `use` or in a path.
An item that is re-exported counts for both files, and the re-export itself is no import. A module
may spread over the files below it, so what a file takes from the modules around it does not count.
Nor do tests.

Usage: import_circles.py SRC_FOLDER...
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

Name = tuple[str, ...]
Graph = dict[Name, set[Name]]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\br(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
INLINE_TESTS = re.compile(r"^#\[cfg\(test\)\]\s*mod \w+ \{.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"(\bpub(?:\([^)]*\))?\s+)?\buse\s+([\w{][^;]*);")
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")

# Constraints and globals are described by terms, which may own them: the public types recur.
RECURSIVE_TYPES: dict[Name, set[str]] = {
    ("expression", "shapes"): {"Builtin", "Global"},
    ("expression", "term"): {"Constraint", "Global"},
    ("builtin", "rules", "owned"): {"Builtin"},
}


@dataclass
class Module:
    file: Path
    # What each name that a `use` brings in stands for, as it is written there.
    aliases: dict[str, Name]
    # The paths that it has a use for.
    paths: list[Name]


def leaves(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` tree brings in, with its path."""
    prefixes: list[Name] = [()]
    path: Name = ()
    alias = ""
    for renamed, token in re.findall(r"(\bas\s+)?(\w+|[{},*])", tree + ","):
        if renamed:
            alias = token
        elif token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield alias or whole[-1], whole
            if token == "}":
                prefixes.pop()
            path, alias = (), ""
        else:
            path += (token,)


def read(file: Path) -> Module:
    code = INLINE_TESTS.sub("", COMMENT_OR_LITERAL.sub("", file.read_text()))
    rest = USE.sub("", code)
    words = set(re.findall(r"\w+", rest))
    module = Module(file, {}, [tuple(path.split("::")) for path in PATH.findall(rest)])
    for is_public, tree in USE.findall(code):
        for name, path in leaves(tree):
            module.aliases[name] = path
            if not is_public or name in words:
                module.paths.append(path)
    return module


class Crate:
    def __init__(self, folder: Path) -> None:
        self.modules: dict[Name, Module] = {}
        for file in sorted(folder.rglob("*.rs")):
            name = file.relative_to(folder).with_suffix("").parts
            if "tests" not in name:
                is_root = name[-1] == "mod" or name in [("lib",), ("main",)]
                self.modules[name[:-1] if is_root else name] = read(file)

    def sources(self, start: Name, path: Name) -> list[Name]:
        """The modules that hand on what `path` means in `start`, and the one that defines it."""
        at = start
        for position, step in enumerate(path):
            alias = self.modules[at].aliases.get(step)
            if step in ("crate", "super", "self"):
                at = {"crate": (), "super": at[:-1], "self": at}[step]
            elif (*at, step) in self.modules:
                at = (*at, step)
            elif alias and alias[0] != step:
                return [at, *self.sources(at, alias + path[position + 1 :])]
            else:
                break
        return [at]

    def imports(self) -> Graph:
        graph: Graph = {}
        for name, module in self.modules.items():
            paths = (
                path for path in module.paths if RECURSIVE_TYPES.get(name, set()).isdisjoint(path)
            )
            sources = (source for path in paths for source in self.sources(name, path))
            graph[name] = {source for source in sources if source != name[: len(source)]}
        return graph


def reachable(graph: Graph, start: Name) -> set[Name]:
    found: set[Name] = set()
    pending = [start]
    while pending:
        new = graph[pending.pop()] - found
        found |= new
        pending += new
    return found


def circles(graph: Graph) -> set[frozenset[Name]]:
    """The largest sets of modules in which each leads to every other."""
    reach = {name: reachable(graph, name) for name in graph}
    around = (frozenset(other for other in reach[name] if name in reach[other]) for name in graph)
    return {circle for circle in around if circle}


def main() -> None:
    count = 0
    for folder in map(Path, sys.argv[1:]):
        crate = Crate(folder)
        graph = crate.imports()
        shown = {name: str(each.file.relative_to(folder)) for name, each in crate.modules.items()}
        for circle in sorted(circles(graph), key=min):
            count += 1
            print(f"{len(circle)} files of {folder} import each other:")
            for name in sorted(circle):
                print(f"  {shown[name]} ->", *sorted(shown[to] for to in graph[name] & circle))
    print(f"circles of imports: {count}")
    sys.exit(count > 0)


if __name__ == "__main__":
    main()
