#!/usr/bin/env python3
"""Print how a model's processor time and peak memory grow with its population.

The model needs `setup N` and `go`. Each size runs `setup N repeat TICKS [ go ]` on one thread.
"""

import argparse
import os
import shlex
import subprocess
import sys


def measure(command: list[str]) -> tuple[float, int]:
    """Run a command, and give its processor seconds and peak resident MiB."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"failed: {shlex.join(command)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--command", default="logoc")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--ticks", type=int, default=10)
    options = parser.parse_args()
    run = [*shlex.split(options.command), "run", options.model, "--threads", "1"]
    first: float | None = None
    print("size\tseconds\tratio\tMiB")
    for size in options.sizes:
        step = f"setup {size} repeat {options.ticks} [ go ]"
        seconds, memory = measure([*run, "--seed", "1", "-e", step])
        first = first or seconds
        print(f"{size}\t{seconds:.2f}\t{seconds / first:.1f}\t{memory}", flush=True)


if __name__ == "__main__":
    main()
