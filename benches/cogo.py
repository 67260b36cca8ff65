#!/usr/bin/env python3
"""Times Cogo's m.cogo beside GRASS's on the same traverse, forward and reverse.

The two programs take turns, and the fastest run of each counts, so that other
load on the machine affects both alike. Exits 1 if their outputs differ.
Needs cargo, GRASS and GNU time.
"""

import argparse
import filecmp
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True, order=True)
class Run:
    """What one run cost."""

    seconds: float
    megabytes: float


def printed_by(*command: str) -> str:
    """Run a command in the project's root and return its standard output."""
    return subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def build() -> Path:
    """Build the release binary and return its path."""
    log = printed_by(
        "cargo", "build", "--release", "--quiet", "-p", "cogo", "--message-format=json"
    )
    paths = (json.loads(line).get("executable") for line in log.splitlines())
    return Path(next(path for path in paths if path))


def session(gisbase: Path, folder: Path) -> dict[str, str]:
    """Make the least that a GRASS tool needs to start, and return its variables."""
    (folder / "xy" / "PERMANENT").mkdir(parents=True)
    gisrc = folder / "gisrc"
    gisrc.write_text(f"GISDBASE: {folder}\nLOCATION_NAME: xy\nMAPSET: PERMANENT\n")
    return {
        "PATH": os.defpath,
        "HOME": str(folder),
        "GISBASE": str(gisbase),
        "GISRC": str(gisrc),
        "LD_LIBRARY_PATH": str(gisbase / "lib"),
    }


def write_legs(path: Path, count: int) -> None:
    """Write a random, repeatable traverse of labelled legs."""
    rng = random.Random(1)
    with path.open("w") as file:
        for number in range(1, count + 1):
            angle = ":".join(f"{rng.randrange(limit):02}" for limit in (90, 60, 60))
            bearing = f"{rng.choice('NS')} {angle} {rng.choice('EW')}"
            file.write(f"P{number} {bearing} {rng.uniform(1, 500):.4f}\n")


def measure(command: list[str], output: Path, variables: dict[str, str]) -> Run:
    """Run a command once, with its standard output going to a file."""
    # A direct child would count this interpreter's memory in its own peak.
    peak = output.with_suffix(".peak")
    timed = ["time", "--format=%M", f"--output={peak}", *command]
    with output.open("wb") as file:
        start = time.perf_counter()
        subprocess.run(timed, stdout=file, env=variables, check=True)
        seconds = time.perf_counter() - start
    return Run(seconds, int(peak.read_text()) / 1024)


def main() -> None:
    """Compare the two programs and print a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--legs", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    gisbase = Path(printed_by("grass", "--config", "path").strip())
    programs = {"GRASS": gisbase / "bin" / "m.cogo", "Cogo": build()}
    print(f"{options.legs:,} legs, fastest of {options.repeats} runs")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        variables = session(gisbase, folder)
        source = folder / "legs.txt"
        write_legs(source, options.legs)
        for direction, flags in (("forward", "-l"), ("reverse", "-r")):
            outputs = {name: folder / f"{direction}-{name}.txt" for name in programs}
            runs: dict[str, list[Run]] = {name: [] for name in programs}
            for _ in range(options.repeats):
                for name, program in programs.items():
                    command = [str(program), flags, f"input={source}"]
                    runs[name].append(measure(command, outputs[name], variables))
            if not filecmp.cmp(outputs["GRASS"], outputs["Cogo"], shallow=False):
                sys.exit(f"{direction}: the outputs differ")
            best = {name: min(times) for name, times in runs.items()}
            costs = (
                f"{name} {run.seconds:.3f} s, {run.megabytes:.0f} MB"
                for name, run in best.items()
            )
            ratio = best["GRASS"].seconds / best["Cogo"].seconds
            print(f"{direction}: {'; '.join(costs)}; {ratio:.1f} times as fast")
            source = outputs["GRASS"]


if __name__ == "__main__":
    main()
