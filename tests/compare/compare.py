"""Runs the same shell lines with a commit's lvsim and the working tree's, and compares the bytes."""

import argparse
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from threading import Timer

from cases import Suite, suite_of
from commits import JOBS, ROOT, WORK, install

INPUTS = WORK / "inputs"
TIME_LIMIT = 120  # seconds for one line


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def write_inputs(suite: Suite) -> str:
    """Returns a hash of them."""
    shutil.rmtree(INPUTS, ignore_errors=True)
    for name, contents in suite.files.items():
        (INPUTS / name).parent.mkdir(parents=True, exist_ok=True)
        (INPUTS / name).write_bytes(contents)
    return digest(*(name.encode() + contents for name, contents in suite.files.items()))


def run(line: str, program: Path, folder: Path) -> None:
    """Leaves in `folder` the line's files, stdout, stderr and, last of all, its status."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    links = [folder / entry.name for entry in INPUTS.iterdir()]
    for link in links:
        link.symlink_to(INPUTS / link.name)
    environment = {"PATH": f"{program.parent}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}
    with open(folder / "stdout", "wb") as out, open(folder / "stderr", "wb") as err:
        # Where a line runs lvsim several times, each status counts.
        script = 'lvsim() { command lvsim "$@"; echo $? >> statuses; }\n' + line
        shell = subprocess.Popen(["sh", "-c", script], cwd=folder, env=environment, stdout=out,
                                 stderr=err, stdin=subprocess.DEVNULL, start_new_session=True)
    alarm = Timer(TIME_LIMIT, os.killpg, (shell.pid, signal.SIGKILL))
    alarm.start()
    is_killed = shell.wait() < 0
    alarm.cancel()
    for link in links:
        link.unlink()
    if not is_killed:
        (folder / "statuses").rename(folder / "status")


def read(folder: Path) -> dict[str, bytes]:
    """A message may name a file by its full path, which differs between the two sides."""
    return {file.name: file.read_bytes().replace(bytes(folder), b".") for file in folder.iterdir()}


@dataclass(frozen=True)
class Result:
    line: str
    old: Path
    new: Path
    differences: list[str]  # names of files
    seconds: float  # that the working tree took


def compare(line: str, old_program: Path, new_program: Path, cache: Path) -> Result:
    name = digest(line.encode())
    old, new = cache / name, WORK / "tree" / name
    if not (old / "status").exists():
        run(line, old_program, old)
    start = time.monotonic()
    run(line, new_program, new)
    seconds = time.monotonic() - start
    before, after = read(old), read(new)
    differences = sorted(file for file in before | after if before.get(file) != after.get(file))
    if "status" not in before or "status" not in after:
        differences = [f"no end after {TIME_LIMIT} s"]
    if not differences:
        shutil.rmtree(new)
    return Result(line, old, new, differences, seconds)


def command_of(line: str) -> str:
    return str(re.findall(r"lvsim ?([\w-]*)", line)[-1])


def report(results: list[Result], shown: int) -> bool:
    """Whether all are the same. Shows the commands in turn, each with its shortest lines first."""
    different = sorted((r for r in results if r.differences), key=lambda r: len(r.line))
    counts: Counter[str] = Counter()
    entries = []
    for r in different:
        counts[command_of(r.line)] += 1
        entries.append((counts[command_of(r.line)],
                        f"{r.line}\n    {', '.join(r.differences)}: "
                        f"diff -r {os.path.relpath(r.old)} {os.path.relpath(r.new)}\n"))
    texts = [text for _, text in sorted(entries)]
    (WORK / "report").write_text("".join(texts))
    print(f"{''.join(texts[:shown])}{len(different)} of {len(results)} lines differ")
    if different:
        print("By command:", ", ".join(f"{name} {n}" for name, n in counts.most_common()))
        print(f"All are in {os.path.relpath(WORK / 'report')}. "
              f"To repeat one, run it in {os.path.relpath(INPUTS)}.")
    return not different


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev compare", description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="the default is HEAD")
    parser.add_argument("--only", metavar="REGEX", default="",
                        help="only the lines that match, as in 'lvsim (fit|sweep)' or 'stiff-'")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "lvsim",
                        help="a program called lvsim, to stand for the working tree")
    parser.add_argument("--show", metavar="N", type=int, default=12, help="differences to print")
    parser.add_argument("--slowest", metavar="N", type=int, default=0, help="slow lines to print")
    options = parser.parse_args()

    suite = suite_of(ROOT)
    lines = [line for line in suite.lines if re.search(options.only, line)]
    if not lines:
        parser.error("no line matches --only")
    if options.program.name != "lvsim" or not options.program.is_file():
        parser.error(f"{options.program} is not a program called lvsim")
    prefix = install(options.commit)
    old_program = prefix / "bin/lvsim"
    cache = prefix.parent / f"for-{write_inputs(suite)}"
    for stale in {WORK / "tree", *prefix.parent.glob("for-*")} - {cache}:
        shutil.rmtree(stale, ignore_errors=True)
    # A copy, so that a build may go on meanwhile.
    (WORK / "tree").mkdir()
    new_program = Path(shutil.copy(options.program, WORK / "tree"))

    print(f"compare: {len(lines)} lines, against {prefix.parent.name}", file=sys.stderr)
    with ThreadPoolExecutor(JOBS) as pool:
        results = list(pool.map(lambda line: compare(line, old_program, new_program, cache), lines))
    for result in sorted(results, key=lambda r: -r.seconds)[:options.slowest]:
        print(f"{result.seconds:6.2f} s  {result.line}")
    return 0 if report(results, options.show) else 1


if __name__ == "__main__":
    sys.exit(main())
