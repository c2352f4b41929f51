#!/usr/bin/env python3
"""Check the shape of src/: the order of its folders, its file names, and circles among its files.

The argument is a directory with an object file for each source file.
"""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Iterator

# Each includes and calls only those before it
FOLDERS = ["base", "regex", "geo", "tree", "compute", "request", "dialects", "schema", "expand", "bind",
           "eval", "index", "alerts", "lower", "deparse", "prepare", "query", "advice", "planner", "api"]

# These get the bound tree, and nothing that came before it
BACK_ENDS = ["eval", "index", "lower", "deparse"]
FRONT_TYPES = re.compile(r"\bFq(Test|Term|Node|Field|FieldRef|Settings|Resolved)\b")

SOURCE = Path(__file__).resolve().parent.parent / "src"


def symbols(path: Path, option: str) -> set[str]:
    output = subprocess.run(["nm", "--extern-only", option, path], check=True, capture_output=True, text=True).stdout
    return {line.split()[-1] for line in output.splitlines()}


def calls(objects: Path) -> dict[str, set[str]]:
    """For each file, those whose functions or data it uses."""
    files = {f"{path.parent.name}/{path.name}": objects / f"{path.stem}.o" for path in SOURCE.glob("*/*.c")}
    owners = {symbol: name for name, path in files.items() for symbol in symbols(path, "--defined-only")}
    return {name: {owners[symbol] for symbol in symbols(path, "--undefined-only") if symbol in owners}
            for name, path in files.items()}


def includes() -> dict[str, set[str]]:
    return {f"{path.parent.name}/{path.name}":
            {name for name in re.findall(r'#include "(.*)"', path.read_text()) if (SOURCE / name).exists()}
            for path in SOURCE.glob("*/*.[ch]")}


def reached(graph: dict[str, set[str]], start: str) -> set[str]:
    found: set[str] = set()
    pending = [start]
    while pending:
        new = graph[pending.pop()] - found
        found |= new
        pending += new
    return found


def rank(name: str) -> int:
    return FOLDERS.index(name.split("/")[0])


def faults(objects: Path) -> Iterator[str]:
    called, included = calls(objects), includes()
    for name, count in Counter(name.split("/")[1] for name in included).items():
        if count > 1:
            yield f"{name} is the name of {count} files"
    for graph in (called, included):
        yield from (f"{name} uses {other}, of a later folder"
                    for name, others in graph.items() for other in others if rank(other) > rank(name))
        reach = {name: reached(graph, name) for name in graph}
        circles = {frozenset(other for other in reach[name] if name in reach[other]) for name in graph}
        yield from (f"a circle: {', '.join(sorted(circle))}" for circle in circles if circle)
    for name in included:
        if name.split("/")[0] in BACK_ENDS or name == "bind/bound.h":
            if "tree/tree.h" in reached(included, name) or FRONT_TYPES.search((SOURCE / name).read_text()):
                yield f"{name} sees more than the bound tree"


def main() -> int:
    found = sorted(faults(Path(sys.argv[1])))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
