"""Measures `pleach merge` beside other tools, and checks every result.

Exits 1 if Pleach gets a merge wrong, however quickly.
"""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import Bench
from parts import PARTS
from shapes import CACHE


def program(name: str) -> Path:
    if found := shutil.which(name):
        return Path(found)
    raise argparse.ArgumentTypeError(f"{name} is not a program")


def positive(word: str) -> float:
    if float(word) > 0:
        return float(word)
    raise argparse.ArgumentTypeError(f"{word} is not above zero")


def arguments() -> argparse.Namespace:
    parts = "".join(f"\n  {name:10}{part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser(
        prog="python3 benches/merge",
        description=__doc__,
        epilog=f"parts:{parts}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("pleach", type=program, help="the binary to measure")
    add("parts", nargs="*", metavar="part", help="what to measure (default: all)")
    add(
        "--merges",
        type=Path,
        help="a folder of real merges, as `pleach git replay --cases` writes them",
    )
    add("--git", type=program, default="git", help="the git to compare with")
    add("--scale", type=positive, default=1, help="multiplies the sizes of generated inputs")
    add("--rounds", type=int, default=3, help="take the best of this many runs (default: 3)")
    add("--timeout", type=positive, default=15, help="seconds for one run (default: 15)")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"no part is named {unknown[0]}; there are {', '.join(PARTS)}")
    if options.merges and not any(options.merges.glob("*/about")):
        parser.error(f"{options.merges} has no merges")
    return options


def main() -> int:
    options = arguments()
    CACHE.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=CACHE) as scratch:
        bench = Bench(
            binary=options.pleach,
            git_binary=options.git,
            scratch=Path(scratch),
            scale=options.scale,
            rounds=max(options.rounds, 1),
            most_seconds=options.timeout,
            merges=options.merges,
        )
        for name, part in PARTS.items():
            if options.parts and name not in options.parts:
                continue
            rows = part(bench)
            heading = next(rows)
            print(f"\n{name}: {part.__doc__}\n")
            print("|", " | ".join(heading), "|\n|" + " --- |" * len(heading), flush=True)
            for row in rows:
                print("|", " | ".join(row), "|", flush=True)
    for fault in bench.faults:
        print(fault, file=sys.stderr)
    return 1 if bench.faults else 0


if __name__ == "__main__":
    sys.exit(main())
