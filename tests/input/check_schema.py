#!/usr/bin/python3
"""check_schema.py LVSIM [--all]: docs/model.schema.json and `lvsim check` agree on the form of a file.

Each value in a model is left out, or replaced by values of every kind, one change at a time.
- The schema must accept every such file that lvsim accepts.
- lvsim also checks names, shapes and ranges. So if the schema accepts a kind of value in a place,
  lvsim must accept one of that kind there in some model, or object only to a name or a length.
A place is tried in the first few models that have it, or with --all in every one.
"""
import copy
import json
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jsonschema import Draft7Validator

Keys = tuple[str | int, ...]

ROOT = Path(__file__).resolve().parents[2]
ABSENT = object()
TABLES = {"one.csv": "2\n", "two.csv": "2\n3\n", "named.csv": "name,x,y\nx,1,2\ny,3,4\n2,5,6\n",
          "links.csv": "x,y,w\nx,y,1\n"}
KINDS: dict[str, list[Any]] = {
    "nothing": [ABSENT],
    "null": [None],
    "truth": [True],
    "number": [-1, 0, 0.01, 1, 2],
    "numeral": ["2", "+.01", "1.E-2"],
    "empty text": [""],
    "formula": ["1 + 1", " 2"],
    "empty list": [[]],
    "numbers": [[2], [2, 3]],
    "numerals": [["2"], ["2", 3]],
    "numbers and null": [[2, None]],
    "formulas": [["1 + 1"], ["1 + 1", 3], ["x", "y"]],
    "number and list": [[2, [3]], [[2], 3]],
    "matrix": [[[2, 3], [4, "5"]], [[2, None], [4, "1 + 1"]]],
    "empty row": [[[]]],
    "cube": [[[[2]]]],
    "empty object": [{}],
    "object": [{"x": 2}],
    "table": [{"csv": "one.csv"}, {"csv": "two.csv"}],
    "cell of a table": [{"csv": "named.csv", "row": "x", "column": "x"}],
    "draw": [{"random": "normal", "mean": 2, "sd": 0}],
}
# Between them these have every key, which the examples do not.
MODELS: list[dict[str, Any]] = [
    {"$schema": "", "version": 1, "title": "", "description": "", "model": "custom",
     "species": ["x", "y"], "let": {"u": 1}, "equations": {"x": "-u", "y": 1}, "signed": ["y"],
     "initial": {"x": 1, "y": 1}, "extinction_threshold": {"x": 0.001},
     "time": {"start": 0, "end": 9, "step": 1, "period": 1},
     "events": [{"at": 1, "every": 1, "until": 5, "set": {"x": 1}}],
     "solver": {"method": "auto", "rtol": 1e-6, "atol": 0, "max_steps": 99},
     "space": {"length": 9, "cells": 9, "diffusion": {"x": 1},
               "introduce": {"x": {"from": 0, "to": 5, "value": 1}}}},
    {"model": "glv", "species": ["x", "y"], "add": {"x": 1},
     "parameters": {"r": [1, 1], "A": [[-1, 0], [0, -1]], "r2": 1, "A12": 0},
     "initial": [1, 1], "extinction_threshold": [0, 0], "time": {"at": [0.001, 9]},
     "events": [{"at": 1, "set": {"r": [1, 1], "A": [[-1, 0], [0, -1]]}}],
     "space": {"diffusion": [1, 1]}},
    {"model": "glv", "species": ["x", "y"], "initial": {"csv": "named.csv", "row": "x"},
     "parameters": {"r": {"csv": "named.csv", "column": "x"},
                    "A": {"random": "normal", "mean": 1, "sd": 1, "connectance": 1, "diagonal": -1,
                          "seed": 1}}},
    {"species": ["x"], "reactions": [{"change": {"x": 1}, "rate": 1}]},
    {"index": {"i": ["x", "y"], "j": 2, "k": "j"}, "outputs": {"o": 1},
     "equations": {"B[i]": "u*v*S[i]*A[i,x]*A[i,i]*L[i,i]", "C[j,k]": 1}, "add": {"B": 1, "C": 1},
     "parameters": {"u": {"times": [0, 0.5], "values": [1, 1], "interpolate": "step", "period": 2},
                    "v": {"csv": "named.csv", "time": "x", "column": "y"}, "S": {"x": 1, "y": 1},
                    "A": {"links": [["x", "y", 1]]},
                    "L": {"csv": "links.csv", "rows": "x", "columns": "y", "values": "w"}},
     "initial": {"B": 1, "C": 1}, "extinction_threshold": {"B": 0, "C": 0},
     "space": {"diffusion": {"B": 0, "C": 0}}, "time": {"origin": "2024-01-01"},
     "events": [{"when": "t > 1", "once": True, "stop": True, "scale": 1, "set": {"B": 1}}]},
]
NAME_OR_LENGTH = re.compile(
    r"unknown (species|name|parameter|column)|no row|none for|already stands for|is signed"
    r"|missing parameter|cannot read the table|backticks|has length|each of the \d+ species"
    r"|unknown label|no label|nor a label|a label of|another index|with two indices|is an array"
    r"|times but|name the .column.|expected a condition|an object here needs"
    r"|as a matrix, to show|expected a (formula or a )?(vector of \d|\d+ by \d)"
)
BY_NAME = {"parameters", "equations", "let", "add", "change", "set", "introduce", "index",
           "outputs"}
BY_SPECIES = {"initial", "extinction_threshold", "diffusion"}


def sites(value: Any, keys: Keys = (), place: str = "") -> Iterator[tuple[Keys, str]]:
    """The keys that lead to each value inside, and its place, with * for a name or an index."""
    if isinstance(value, dict | list):
        parent = keys[-1] if keys else ""
        is_named = parent in BY_NAME or (parent in BY_SPECIES and "csv" not in value)
        for key in value if isinstance(value, dict) else range(len(value)):
            inner = f"{place}[*]" if isinstance(key, int) else f"{place}.{'*' if is_named else key}"
            yield (*keys, key), inner
            yield from sites(value[key], (*keys, key), inner)


def changed(model: dict[str, Any], keys: Keys, value: Any) -> Any:
    result: Any = copy.deepcopy(model)
    parent = result
    for key in keys[:-1]:
        parent = parent[key]
    if value is ABSENT:
        del parent[keys[-1]]
    else:
        parent[keys[-1]] = value
    return result


def refusal(lvsim: Path, folder: str, model: Any) -> str:
    run = subprocess.run([lvsim, "check", "-"], input=json.dumps(model), cwd=folder, text=True,
                         capture_output=True, check=False)
    assert run.returncode in (0, 2), (model, run.stderr)
    return run.stderr.strip() if run.returncode else ""


def disagreements(lvsim: Path, folder: str, most: int) -> Iterator[str]:
    schema = Draft7Validator(json.loads((ROOT / "docs/model.schema.json").read_text()))
    examples = [json.loads(path.read_text()) for path in sorted(ROOT.glob("examples/*.json"))]
    tries: Counter[str] = Counter()
    accepted: set[tuple[str, str]] = set()
    refused: dict[tuple[str, str], str] = {}
    for model in MODELS + examples:
        assert not (reason := refusal(lvsim, folder, model)), reason
        schema.validate(model)
        for keys, place in sites(model):
            tries[place] += 1
            if tries[place] > most and model not in MODELS:
                continue
            for kind, value in ((kind, value) for kind in KINDS for value in KINDS[kind]):
                mutant = changed(model, keys, value)
                reason, is_valid = refusal(lvsim, folder, mutant), schema.is_valid(mutant)
                if not reason:
                    accepted.add((place, kind))
                if not reason and not is_valid:
                    yield f"only lvsim accepts {kind} at {place}: {json.dumps(mutant)}"
                elif reason and is_valid and not NAME_OR_LENGTH.search(reason):
                    refused[place, kind] = reason
    for place, kind in sorted(refused.keys() - accepted):
        yield f"only the schema accepts {kind} at {place}: {refused[place, kind]}"


def main() -> int:
    with TemporaryDirectory() as folder:
        for name, text in TABLES.items():
            Path(folder, name).write_text(text)
        most = sys.maxsize if "--all" in sys.argv else 1
        found = list(disagreements(Path(sys.argv[1]).resolve(), folder, most))
    print("\n".join(found) or "They agree.")
    return len(found) > 0


sys.exit(main())
