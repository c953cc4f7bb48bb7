#!/usr/bin/env python3
"""Frames a second for Wolf Sheep Predation at its own size, and peak memory for a short and a long animation.

Each figure is of a whole process, compiling included. The same run without frames is timed beside it.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

MODEL = "Sample Models/Biology/Wolf Sheep Predation.nlogo"


@dataclass
class Cost:
    seconds: float
    processor_seconds: float
    peak_megabytes: float


def measure(command: list[str]) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{shlex.join(command)} ended with status {process.returncode}")
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="target/release/logoc")
    parser.add_argument("--models", type=Path, default=os.environ.get("NETLOGO_MODELS"))
    parser.add_argument("--frames", type=int, nargs="+", default=[100, 10_000])
    parser.add_argument("--formats", nargs="+", choices=["png", "gif", "apng"], default=["png"])
    options = parser.parse_args()
    if not options.models:
        parser.error("name the Models Library's folder with --models or NETLOGO_MODELS")

    print("format\tframes\tframes/s\tframes/CPU s\ttimes the run alone\tpeak MB\tpeak MB alone")
    for frames in options.frames:
        # With grass the populations last, and `repeat` carries on if `go` stops.
        run = [*shlex.split(options.command), "run", str(options.models / MODEL), "--seed", "1", "--quiet"]
        run += ["--set", "model-version=sheep-wolves-grass", "-e", f"setup repeat {frames - 1} [ go ]"]
        alone = measure(run)
        for kind in options.formats:
            with tempfile.TemporaryDirectory() as scratch:
                target = Path(scratch, "frames" if kind == "png" else f"frames.{kind}")
                cost = measure([*run, "--frames", str(target)])
                if kind == "png" and len(list(target.iterdir())) != frames:
                    sys.exit(f"the run did not make {frames} frames")
            print(
                f"{kind}\t{frames}\t{frames / cost.seconds:.0f}\t{frames / cost.processor_seconds:.0f}"
                f"\t{cost.seconds / alone.seconds:.1f}\t{cost.peak_megabytes:.1f}\t{alone.peak_megabytes:.1f}"
            )


if __name__ == "__main__":
    main()
