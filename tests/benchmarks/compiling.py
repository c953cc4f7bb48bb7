#!/usr/bin/env python3
"""Print how the compiler's processor time and peak memory grow with the length of a program.

Each shape is a program that does almost nothing when it runs. Most are one long procedure.
"""

import argparse
import shlex
import tempfile
from collections.abc import Callable
from pathlib import Path

from scaling import measure

Shape = Callable[[int], str]

# Operators in a row count as nesting, of which 1,000 levels are allowed.
MOST_TERMS = 995


def repeat(line: str, count: int, separator: str = "\n") -> str:
    """So many copies of a line, with `#` as the number of each and `%` as that of the one before."""
    return separator.join(line.replace("#", str(n + 1)).replace("%", str(n)) for n in range(count))


def netlogo(line: str, around: str = "{}") -> Shape:
    return lambda lines: (
        "globals [ g names ] turtles-own [ energy ] patches-own [ food ]\n"
        "to-report risky [ x ] if x = -1 [ error \"no\" ] report (list x g) end\n"
        f"to go\ncrt 2 set names [ \"a\" \"b\" ] let v0 random 5\n{around.format(repeat(line, lines))}\nend\n"
    )


def netlogo_all_live(lines: int) -> str:
    lets = repeat("let v# random 9", lines // 2)
    return f"globals [ g ]\nto go\n{lets}\n{repeat('if v# > 3 [ set g g + v# ]', lines // 2)}\nend\n"


def netlogo_chain(lines: int) -> str:
    """Each global takes its type, and may take an infinity, from the one that is set after it."""
    steps = repeat("set g% g#", lines)
    return f"globals [ g0 {repeat('g#', lines, ' ')} ]\nto go\n{steps}\nset g{lines} first [ 1 ]\nend\n"


def netlogo_procedures(lines: int) -> str:
    steps = repeat("to p# ask turtles [ set energy energy + random # if energy > 9 [ fd 1 ] ] end", lines)
    return f"turtles-own [ energy ]\n{steps}\nto go\ncrt 2\n{repeat('p#', lines)}\nend\n"


def logo(line: str) -> Shape:
    return lambda lines: (
        "to f :x\nif :x = -1 [output [a]]\noutput :x\nend\n"
        f'to go :v0\n{repeat(line, lines)}\nend\nmake "g 1\ngo 1\n'
    )


def logo_sum(term: str) -> Shape:
    return lambda terms: logo("")(0) + f"print {repeat(term, min(terms // 2, MOST_TERMS), ' + ')}\n"


def hoc(line: str) -> Shape:
    return lambda lines: (
        "objref o\nstrdef s\ng = 1\nv0 = 1\ndouble a[9]\nfunc f() { return $1 + g }\n"
        f"proc go() {{ local i, x\nx = 1\n{repeat(line, lines)}\n}}\ngo()\n"
    )


def hoc_sum(term: str) -> Shape:
    return lambda terms: hoc("x = " + repeat(term, min(terms // 2, MOST_TERMS - 5), " + "))(1)


def hoc_templates(lines: int) -> str:
    template = "begintemplate T#\npublic x\nproc init() { x = # }\nendtemplate T#\no = new T#()"
    return f"objref o\n{repeat(template, lines)}\n"


SHAPES: dict[str, Shape] = {
    "lets.nls": netlogo("let v# v% * 0.5 + random 3 if v# > 9 [ set g v# ]"),
    "live-lets.nls": netlogo_all_live,
    "ifs.nls": netlogo("ifelse g > # [ set g g / 2 ] [ set v0 v0 + g ]"),
    "asks.nls": netlogo("ask turtles [ set energy energy + random # ]"),
    "patches.nls": netlogo("ask patches [ set food food + # ]"),
    "sets.nls": netlogo("set g count turtles with [ energy > # ] + sum [ food ] of patches"),
    "lists.nls": netlogo('let v# (list risky # (word "a" g) risky first risky v0)'),
    "foreach.nls": netlogo("let v# risky x set g length v#", "foreach names [ x ->\n{}\n]"),
    "foreaches.nls": netlogo("foreach names [ x -> set g length x + # ]"),
    "carefully.nls": netlogo("let v# risky g set g length v#", "carefully [\n{}\n] [ set g 0 ]"),
    "carefullies.nls": netlogo("carefully [ set g 1 / (g - #) ] [ set v0 v0 + 1 ]"),
    "ask-body.nls": netlogo("let v# energy * 0.5 if v# < # [ set energy v# + 1 rt 1 ]", "ask turtles [\n{}\n]"),
    "chain.nls": netlogo_chain,
    "procedures.nls": netlogo_procedures,
    "variables.logo": logo_sum(":g"),
    "terms.logo": lambda terms: logo("")(0) + f"print (sum {repeat(':g', terms // 2, ' ')})\n",
    "calls.logo": logo_sum("(f :g)"),
    "makes.logo": logo('make "v# :v% + f #'),
    "locals.logo": logo('localmake "v# :v% + f #'),
    "ifs.logo": logo('if :g > # [make "g list :g :v0]'),
    "repeats.logo": logo('repeat 2 [make "g :g + repcount]'),
    "calls.hoc": hoc_sum("f(g)"),
    "assignments.hoc": hoc("v# = v% / 2 + f(#)"),
    "loops.hoc": hoc("for i = 0, 2 { if (a[i] < #) { x = x + a[i] } }"),
    "templates.hoc": hoc_templates,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", help=f"by default, all of: {' '.join(SHAPES)}")
    parser.add_argument("--command", default="logoc")
    parser.add_argument("--lines", type=int, nargs="+", default=[200, 2000], help="a sum has half as many terms")
    parser.add_argument("--keep", type=Path, help="a folder to leave the programs in")
    options = parser.parse_args()
    if unknown := set(options.shapes) - set(SHAPES):
        parser.error(f"there is no shape {min(unknown)}")
    print(f"{'shape':16}" + "".join(f"{f'{lines}: s':>10}{'MiB':>6}" for lines in options.lines) + f"{'ratio':>7}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.shapes or SHAPES:
            figures = []
            for lines in options.lines:
                path = Path(options.keep or scratch) / f"{lines}-{name}"
                path.write_text(SHAPES[name](lines))
                steps = ["-e", "go"] if name.endswith(".nls") else []
                figures.append(measure([*shlex.split(options.command), "run", str(path), *steps]))
            cells = "".join(f"{seconds:10.2f}{memory:6}" for seconds, memory in figures)
            print(f"{name:16}{cells}{figures[-1][0] / figures[0][0]:7.1f}", flush=True)


if __name__ == "__main__":
    main()
