"""Builds and installs lvsim as it was at a commit."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build-compare"
JOBS = os.cpu_count() or 2


def output_of(*words: str | Path, feed: bytes = b"") -> bytes:
    done = subprocess.run(words, cwd=ROOT, input=feed, capture_output=True, check=False)
    if done.returncode != 0:
        sys.stderr.buffer.write(done.stdout[-2000:] + done.stderr[-2000:])
        print("dev: this failed:", *words, file=sys.stderr)
        sys.exit(2)
    return done.stdout


def install(commit: str) -> Path:
    """The prefix that holds the commit's program and library, which are built the first time."""
    name = output_of("git", "rev-parse", "--verify", f"{commit}^{{commit}}").decode()[:12]
    prefix = WORK / name / "installed"
    if not prefix.exists():
        print(f"dev: building {name}", file=sys.stderr)
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=WORK) as source:
            folder, draft = Path(source, "build"), Path(source, "installed")
            output_of("tar", "-xC", source, feed=output_of("git", "archive", name))
            output_of("cmake", "-S", source, "-B", folder, "-DBUILD_TESTING=OFF")
            output_of("cmake", "--build", folder, "-j", str(JOBS))
            output_of("cmake", "--install", folder, "--prefix", draft)
            draft.rename(prefix)
    return prefix
