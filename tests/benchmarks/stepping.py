#!/usr/bin/env python3
"""Measure what it costs to give a model its steps one at a time, in time and in memory."""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
STEPS = 500
COUNTERS: dict[str, tuple[str, Callable[[int], str]]] = {
    "count.nls": ("globals [n] to go [by] set n n + by end", lambda index: f"go {index} set n n + first [{index} 1]"),
    # A step this short is compiled for its own literal, so each of these is new code.
    "walk.nls": ("globals [n]", lambda index: f"crt 1 [ fd 0.{index}1 set n abs n + length shape die ]"),
    "count.logo": ('make "n 0\nto go :by\nmake "n :n + :by\nend\n', lambda index: f"go {index}"),
    "count.hoc": ("n = 0\nproc go() { n += $1 }\n", lambda index: f"go({index % 1000})"),
}


def measure(command: list[str], entries: str = "") -> tuple[float, float]:
    """The seconds and the peak MiB of a whole process."""
    with tempfile.TemporaryFile() as typed:
        typed.write(entries.encode())
        typed.seek(0)
        started = time.perf_counter()
        process = subprocess.Popen(command, stdin=typed, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status != 0:
        raise SystemExit(f"{' '.join(command)} failed")
    return seconds, usage.ru_maxrss / 1024


def compare(logoc: str, model: Path, passes: int) -> None:
    """The three ways take turns, so that a change in the machine's load touches them all."""
    prompt, repeated = [logoc, "repl", str(model), "--seed", "1"], f"repeat {STEPS} [ go ]"
    ways = [
        (prompt, "setup\n" + "go\n" * STEPS),
        (prompt, f"setup\n{repeated}\n"),
        ([logoc, "run", str(model), "--seed", "1", "-e", "setup", "-e", repeated], ""),
    ]
    timings = [[measure(*way)[0] for way in ways] for _ in range(passes)]
    apart, together, job = (min(column) for column in zip(*timings, strict=True))
    print(
        f"{model.stem}: {STEPS} entries take {apart:.3f} s, {apart / together:.2f} times one `repeat` at the prompt"
        f" and {apart / job:.2f} times one in a job"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, default=sorted(ROOT.glob("examples/*.nlogo")))
    parser.add_argument("--logoc", type=Path, default=ROOT / "target/release/logoc")
    parser.add_argument("--passes", type=int, default=7)
    options = parser.parse_args()
    logoc = str(options.logoc.resolve())
    for model in options.models:
        compare(logoc, model, options.passes)
    with tempfile.TemporaryDirectory() as folder:
        for name, (source, entry) in COUNTERS.items():
            Path(folder, name).write_text(source)
            for count in (2_000, 20_000):
                entries = "".join(entry(index) + "\n" for index in range(count))
                seconds, peak = measure([logoc, "repl", str(Path(folder, name))], entries)
                print(f"{name}: {count:,} entries with changing literals take {seconds:.2f} s and {peak:.0f} MiB")


if __name__ == "__main__":
    main()
