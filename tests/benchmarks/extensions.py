#!/usr/bin/env python3
"""The extensions in logoc and in NetLogo, side by side, on tests/benchmarks/extensions.nls.

Each task runs a few times in one process, so NetLogo is warm, and the best time counts. The results must agree.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).with_suffix(".nls")
# It lends its view and shapes, since NetLogo cannot open a bare source file.
HOST = "Code Examples/Random Walk Example.nlogo"
SEPARATOR = "@#$#@#$#@"


def measure(command: str, model: Path, tasks: list[str], passes: int) -> list[tuple[float, str]]:
    """The best seconds and the result of each task."""
    line = [*shlex.split(command), "run", str(model)]
    for task in tasks:
        timed = f"clear-all random-seed 1 reset-timer let result {task} print (word timer \" \" result)"
        line += ["-e", f"repeat {passes} [ {timed} ]"]
    output = subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True).stdout
    rows = [(float(seconds), result) for seconds, result in (row.split(" ", 1) for row in output.splitlines())]
    return [min(rows[start : start + passes]) for start in range(0, len(rows), passes)]


def main() -> None:
    code = SOURCE.read_text(encoding="utf-8")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", default="target/release/logoc")
    parser.add_argument("--netlogo", required=True, help="a command that runs NetLogo as `logoc run` would")
    parser.add_argument("--models", type=Path, default=os.environ.get("NETLOGO_MODELS"))
    parser.add_argument("--passes", type=int, default=3)
    options = parser.parse_args()
    if not options.models:
        parser.error("name the Models Library's folder with --models or NETLOGO_MODELS")

    tasks = [line.split()[1] for line in code.splitlines() if line.startswith("to-report ")]
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "extensions.nlogo")
        interface = (options.models / HOST).read_text(encoding="utf-8").split(SEPARATOR, 1)[1]
        model.write_text(code + SEPARATOR + interface, encoding="utf-8")
        ours = measure(options.command, model, tasks, options.passes)
        theirs = measure(options.netlogo, model, tasks, options.passes)

    print("task\tlogoc s\tNetLogo s\tratio")
    for task, (seconds, result), (their_seconds, their_result) in zip(tasks, ours, theirs, strict=True):
        if result != their_result:
            sys.exit(f"{task}: logoc gives {result}, and NetLogo {their_result}")
        print(f"{task}\t{seconds:.3f}\t{their_seconds:.3f}\t{their_seconds / max(seconds, 0.001):.1f}")


if __name__ == "__main__":
    main()
