#!/usr/bin/env python3
"""Times Cogo's m.cogo beside GRASS's on the same traverse, forward and reverse."""

import argparse
import filecmp
import random
import tempfile
from functools import partial
from pathlib import Path

from harness import Session, build, fastest, report


def write_legs(path: Path, count: int) -> None:
    """Write a random, repeatable traverse of labelled legs."""
    rng = random.Random(1)
    with path.open("w") as file:
        for number in range(1, count + 1):
            angle = ":".join(f"{rng.randrange(limit):02}" for limit in (90, 60, 60))
            bearing = f"{rng.choice('NS')} {angle} {rng.choice('EW')}"
            file.write(f"P{number} {bearing} {rng.uniform(1, 500):.4f}\n")


def main() -> None:
    """Compare the two programs, and fail if their outputs differ."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--legs", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    programs = {"GRASS": "m.cogo", "Cogo": build("cogo")["m-cogo"]}
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        source = session.home / "legs.txt"
        write_legs(source, options.legs)
        for direction, flags in (("forward", "-l"), ("reverse", "-r")):
            outputs = {name: session.home / f"{direction}-{name}" for name in programs}
            rivals = {
                name: partial(
                    session.measure, [program, flags, f"input={source}"], outputs[name]
                )
                for name, program in programs.items()
            }
            best = fastest(rivals, options.repeats)
            if not filecmp.cmp(outputs["GRASS"], outputs["Cogo"], shallow=False):
                raise SystemExit(f"{direction}: the outputs differ")
            report(f"m.cogo {direction}, {options.legs:,} legs", best)
            source = outputs["GRASS"]


if __name__ == "__main__":
    main()
