"""Records what a release promises in tests/release/VERSION, by running that release."""

import argparse
import csv
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from commits import install, output_of

HERE = Path(__file__).resolve().parent
PORTABLE = "LVSIM_ISA=portable "
LONGEST_TERM = 3  # words; longer text is a sentence. test_promises.c has the same rule.

# For each command, a quick call to try the shared flags on.
QUICK = {
    "run": "examples/logistic.json", "classify": "examples/logistic.json",
    "equilibria": "examples/logistic.json", "invade": "examples/logistic.json",
    "sweep": "examples/logistic.json --vary r=1", "phase": "examples/competition.json --orbits 0",
    "bifurcate": "examples/logistic.json --vary r=1:2",
    "fit": "examples/logistic.json inputs/counts.csv --columns time=when,N=cells --starts 1",
    "stochastic": "examples/logistic.json --seed 1", "spread": "inputs/everything.json",
    "convert": "examples/logistic.json --to glv", "check": "examples/logistic.json",
    "example": "logistic"}

# Work to interrupt. Between them, these have every option that a note's hash covers.
SWEEP = "lvsim sweep examples/holling2.json --set time.end=5000 --report max,outcome"
PATHS = "lvsim stochastic examples/logistic.json --set time.step=15 --seed 3"
INTERRUPTED = {  # for each file: how an item ends, and the command
    "sweep.csv": (r"\n", f"{SWEEP} --vary K=2:4:40"),
    "sample.json": (r"\},\n", f"{SWEEP} --table inputs/cases.csv --vary h=log:0.1:0.5 --sample 30 "
                              "--seed 2 --transient 5 --shard 2/2 --interleave --digits 9"),
    "paths.csv": (r",30,.*\n", f"{PATHS} --size 20 --replicates 40"),
    "leaps.json": (r"\n\}\n", f"{PATHS} --size 1e4 --replicates 24 --counts --method tau-leap "
                              "--epsilon 0.01 --dilution binomial --max-count 1e9 --shard 1/2")}


def shell(line: str, folder: Path, check: bool = True) -> "subprocess.CompletedProcess[str]":
    return subprocess.run(line, shell=True, cwd=folder, check=check, stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8")


def flags_in_help(folder: Path) -> Iterator[str]:
    """As "fit --starts", and for each choice as "fit --loss log"."""
    for command in re.findall(r"^  (\w+)  +[A-Z]", shell("lvsim --help", folder).stdout, re.M):
        text = shell(f"lvsim {command} --help", folder).stdout
        options = re.findall(r"^  (?:(-\w), )?(--[\w-]+)(?: ([a-z|-]+))?", text, re.M)
        for short, flag, choices in options:
            yield from (f"{command} {name}" for name in (short, flag) if name)
            yield from (f"{command} {flag} {choice}" for choice in choices.split("|") if choice)


def interrupt(line: str, file: Path, folder: Path) -> None:
    """Pauses the work until a note is due, and kills it when it has rows both before and after that
    note. Then spoils the last row, as a power cut may. The work is brief, so this can miss."""
    note = file.with_name(file.name + ".resume")

    def has_rows_around_note() -> bool:
        noted = int(re.findall(r"bytes (\d+)", note.read_text())[0])
        return 0 < noted < file.stat().st_size - 250

    for _ in range(50):
        file.unlink(missing_ok=True)
        note.unlink(missing_ok=True)
        process = subprocess.Popen(shlex.split(line) + ["--threads", "1"], cwd=folder)
        while process.poll() is None and not (note.exists() and file.stat().st_size > 0):
            time.sleep(0.0001)
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        process.send_signal(signal.SIGCONT)
        while process.poll() is None and not has_rows_around_note():
            time.sleep(0.0001)
        process.kill()
        if process.wait() == -signal.SIGKILL and has_rows_around_note():
            os.truncate(file, file.stat().st_size - 5)
            return
    sys.exit(f"record: could not interrupt {line}")


def resume_calls(folder: Path) -> Iterator[str]:
    for name, (ending, command) in INTERRUPTED.items():
        file, is_json = f"made/{name}", name.endswith(".json")
        interrupt(f"{command} --resume -o {file}", folder / file, folder)
        text = (folder / file).read_text()
        kind = "1e-6" if "sweep" in command else "shape"
        # Only a case or a replicate that is cut short may be written again.
        whole = max(match.end() for match in re.finditer(ending, text))
        fresh = f"cp {file} {file}.resume ."
        again = f"{command} --resume -o {name}"
        yield (f"exit {fresh} && {again} --set time.end=45; "
               f"test $? = 2 && cmp {file} {name} && echo refused")
        for isa in ("", PORTABLE):
            yield f"{kind} {fresh} && {isa}{again} && cmp -n {whole} {file} {name} && cat {name}"
        if kind == "shape":
            numbers = f"sed -n 's/.*\"replicate\": //p' {name}" if is_json else f"sed 1d {name}"
            yield f"1e-9 {fresh} && {again} && echo replicate && {numbers} | cut -d, -f1"


def calls_for(folder: Path) -> Iterator[str]:
    """Also makes the files that the calls need."""
    written = (HERE / "calls").read_text().splitlines()
    yield from (line for line in written if line and not line.startswith("#"))
    for command, words in QUICK.items():
        yield f"exit lvsim {command} --help && lvsim {command} -h"
        yield f"exit lvsim {command} absent.json"
        yield (f"exit lvsim {command} {words} --set K=90 --digits 3 --threads 2 --output {command}.1"
               f" && lvsim {command} {words} -o {command}.2 && test -s {command}.1 && cat {command}.2")

    examples = sorted(file.stem for file in folder.glob("examples/*.json"))
    yield f"exit for name in {' '.join(examples)}; do lvsim example $name || exit; done"
    for name in examples:
        # No further than a chaotic orbit can be repeated.
        end = min(json.loads((folder / f"examples/{name}.json").read_text())["time"]["end"], 200)
        yield f"1e-6 lvsim run examples/{name}.json --set time.end={end} --set time.step={end / 2:g}"

    (folder / "made").mkdir()
    shell("lvsim fit examples/fit/predator-prey.json examples/fit/synthetic-cycles.csv --loss log "
          "--save made/fit.json", folder)
    yield "1e-6 lvsim run made/fit.json --set time.step=10"
    yield "1e-9 lvsim check made/fit.json --format json"

    yield from resume_calls(folder)
    finished = "lvsim sweep inputs/everything.json --vary T=1,2 --resume -o"
    shell(f"{finished} made/finished.csv", folder)
    yield (f"exit cp made/finished.csv* . && {PORTABLE}{finished} finished.csv && "
           "cmp made/finished.csv finished.csv && cat finished.csv")
    # A note holds a hash of its model, which must stay the same for every kind of model.
    yield ("1e-9 echo model,hash; for m in examples/*.json inputs/*.json made/fit.json; do rm -f "
           "h.csv; lvsim sweep $m --vary solver.max_steps=1 --resume -o h.csv || exit; "
           "sed -n \"s|^work |$m,#|p\" h.csv.resume; done")


def shapes(value: Any, path: str = "") -> set[str]:
    """Each path in some JSON, with the type or the term at its end."""
    if isinstance(value, dict):
        return {path + "{}"}.union(*(shapes(item, f"{path}/{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {path + "[]"}.union(*(shapes(item, path + "/") for item in value))
    if isinstance(value, str):
        is_term = len(value.split()) <= LONGEST_TERM and not value.isdigit()
        return {f"{path}={value if is_term else '...'}"}
    return {f"{path}:{'number' if type(value) in (int, float) else type(value).__name__}"}


def thinned(value: Any) -> Any:
    """Without the items of arrays that show nothing new."""
    if isinstance(value, dict):
        return {key: thinned(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    seen: set[str] = set()
    kept = []
    for item in value:
        if not shapes(item) <= seen:
            seen |= shapes(item)
            kept.append(thinned(item))
    return kept


def cell_value(cell: str) -> float | str | None:
    try:
        return float(cell)
    except ValueError:
        return cell or None


def expected_of(kind: str, output: str) -> str:
    """The part of an output that is promised, as lines of the transcript."""
    if output.startswith(("{", "[")):
        value = json.loads(output, parse_float=lambda text: float(f"{float(text):.11g}"))
        if ":" in kind:
            value = {key: value[key] for key in kind.split(":")[1].split(",")}
        value = thinned(value) if kind == "shape" else value
        return "json " + json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    header, *lines = output.splitlines()
    rows = [{str(k): cell_value(cell) for k, cell in enumerate(row)} for row in csv.reader(lines)]
    if kind == "shape":
        lines = [lines[rows.index(row)] for row in thinned(rows)]
    return "\n".join(f"csv {line}" for line in (header, *lines))


def record(prefix: Path, folder: Path, scratch: Path) -> None:
    examples = prefix / "share/lvsim/examples"
    for file in (*examples.glob("*.json"), *examples.glob("fit/*.json"), *examples.glob("fit/*.csv")):
        copy = folder / "examples" / file.relative_to(examples)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)
    shutil.copytree(HERE / "inputs", folder / "inputs")
    shutil.copy(HERE / "program.c", folder)

    header = "".join(file.read_text() for file in prefix.glob("include/lvsim/*.h"))
    for function in re.findall(r"\blvsim_\w+\(", header):
        if function not in (folder / "program.c").read_text():
            sys.exit(f"record: program.c does not call {function})")
    os.environ["PKG_CONFIG_PATH"] = str(next(prefix.rglob("lvsim.pc")).parent)
    shell(f"cc program.c $(pkg-config --cflags --libs lvsim) -o '{scratch}/program'", folder)

    (folder / "flags").write_text("".join(f"{flag}\n" for flag in flags_in_help(folder)))
    calls = list(calls_for(folder))
    playground = shutil.copytree(folder, scratch / "playground")
    with open(folder / "transcript", "w", encoding="utf-8") as transcript:
        for call in calls:
            kind, line = call.split(" ", 1)
            # What the release gives on its own processor is promised on any other.
            done = shell(line.replace(PORTABLE, ""), playground, check=False)
            if kind != "exit" and done.returncode != 0:
                sys.exit(f"record: {line}\n{done.stderr}")
            print(f"$ {line}\n{kind.split(':')[0]} {done.returncode}", file=transcript)
            if kind != "exit":
                print(expected_of(kind, done.stdout), file=transcript)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev record", description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="the release; by default HEAD")
    prefix = install(parser.parse_args().commit)
    target = HERE / output_of(prefix / "bin/lvsim", "--version").decode().split()[1]
    if target.exists():
        sys.exit(f"record: {target} is there already, and a release's promises do not change")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PATH"] = f"{prefix}/bin:{scratch}:{os.environ['PATH']}"
        os.environ.pop("LVSIM_ISA", None)
        record(prefix, Path(scratch, "release"), Path(scratch))
        shutil.move(Path(scratch, "release"), target)
    print(f"record: wrote {target}")


if __name__ == "__main__":
    main()
