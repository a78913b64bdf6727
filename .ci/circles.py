#!/usr/bin/env python3
"""Fails if files of src/ depend on each other in a circle.

Usage: circles.py BUILD_FOLDER

A unit is X.c with its X.h. It depends on the units whose headers it includes, and on those that
define the symbols that its object file needs: a header may declare what another unit defines.
Exits with 1 if there is a circle, and with 2 if it could not look.
"""

import re
import subprocess
import sys
from collections import deque
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)

# For each unit, the units that it depends on, and one reason for each.
Graph = dict[str, dict[str, str]]


class CannotLook(Exception):
    """The graph would be incomplete."""


def unit_of(file: Path) -> str:
    return file.relative_to(SOURCE).with_suffix("").as_posix()


def read_includes() -> Graph:
    graph: Graph = {}
    for file in sorted([*SOURCE.rglob("*.[ch]"), *SOURCE.rglob("*.def")]):
        needs = graph.setdefault(unit_of(file), {})
        for name in INCLUDE.findall(file.read_text(encoding="utf-8")):
            if not (SOURCE / name).is_file():
                raise CannotLook(f'{file} includes "{name}", which is not a path from src/')
            needs[unit_of(SOURCE / name)] = f"includes {name}"
    if not graph:
        raise CannotLook(f"{SOURCE} has no source files")
    return graph


def object_of(file: Path, build: Path) -> Path:
    name = file.relative_to(SOURCE).as_posix()
    found = list(build.glob(f"src/CMakeFiles/*.dir/{name}.o"))
    if not found:
        raise CannotLook(f"{build} has no object file for {name}; build lvsim there first")
    newest = max(found, key=lambda path: path.stat().st_mtime)
    if newest.stat().st_mtime < file.stat().st_mtime:
        raise CannotLook(f"{newest} is older than {name}; build lvsim again")
    return newest


def add_symbols(graph: Graph, build: Path) -> None:
    units = {str(object_of(file, build)): unit_of(file) for file in sorted(SOURCE.rglob("*.c"))}
    listing = subprocess.run(
        ["nm", "-A", "-P", "-g", *units], check=True, stdout=subprocess.PIPE, text=True
    ).stdout
    homes: dict[str, str] = {}
    uses: list[tuple[str, str]] = []
    for line in listing.splitlines():
        path, _, entry = line.rpartition(": ")
        symbol, kind = entry.split()[:2]
        if kind == "U":
            uses.append((units[path], symbol))
        else:
            homes[symbol] = units[path]
    calls = [(user, symbol) for user, symbol in uses if symbol in homes]
    if not calls:
        raise CannotLook(f"nm shows no calls between the object files in {build}")
    for user, symbol in calls:
        graph[user][homes[symbol]] = f"uses {symbol}"


def routes_from(graph: Graph, start: str) -> dict[str, list[str]]:
    """A shortest route to each unit that can be reached, and back to the start if there is one."""
    routes: dict[str, list[str]] = {}
    queue = deque([[start]])
    while queue:
        route = queue.popleft()
        for unit in graph[route[-1]]:
            if unit != route[-1] and unit not in routes:
                routes[unit] = [*route, unit]
                queue.append(routes[unit])
    return routes


def describe_circles(graph: Graph) -> list[str]:
    """Names each strongly connected component, and spells out its shortest circle."""
    routes = {unit: routes_from(graph, unit) for unit in graph}
    components = {
        tuple(sorted(other for other in routes[unit] if unit in routes[other])) for unit in graph
    }
    lines = []
    for members in sorted(components - {()}):
        circle = min((routes[unit][unit] for unit in members), key=len)
        lines.append("These depend on each other in a circle: " + ", ".join(members))
        lines += [f"    {a} -> {b}: {graph[a][b]}" for a, b in zip(circle, circle[1:])]
    return lines


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print(__doc__, file=sys.stderr)
        return 2
    try:
        graph = read_includes()
        add_symbols(graph, Path(arguments[0]))
    except (CannotLook, OSError, subprocess.CalledProcessError) as error:
        print(f"cannot look for circles: {error}", file=sys.stderr)
        return 2
    lines = describe_circles(graph)
    for line in lines:
        print(line)
    return 1 if lines else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
