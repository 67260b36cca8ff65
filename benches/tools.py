#!/usr/bin/env python3
"""Times a call through GrassKit's `Tools` beside starting the tool directly."""

import json
import tempfile
from pathlib import Path

from harness import Session, printed_by

COMMANDS = ("g.gisenv get=MAPSET", "g.region -g", "r.univar map=dem -g")
ROUNDS = 40
LIMIT = 1.1


def build_timer() -> str:
    """Build the example that does the timing, and return its path."""
    target = ("-p", "grass-kit", "--features=tools", "--example=calltime")
    log = printed_by(
        "cargo", "build", "--release", "--quiet", *target, "--message-format=json"
    )
    paths = (json.loads(line).get("executable") for line in log.splitlines())
    return str(next(path for path in paths if path))


def main() -> None:
    """Compare the two on short tools, where a call's own cost shows most."""
    timer = build_timer()
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.run(["g.region", "n=500", "s=0", "w=0", "e=500", "res=1"])
        session.run(["r.mapcalc", "dem = row() + col()"])
        times = session.home / "times"
        for command in COMMANDS:
            session.run([timer, f"command={command}", f"rounds={ROUNDS}"], times)
            rounds = [
                map(float, line.split()) for line in times.read_text().splitlines()
            ]
            direct, call, first = map(min, zip(*rounds, strict=True))
            ratios.append(max(call, first) / direct)
            print(
                f"{command}: directly {direct:.4f} s; Tools {call:.4f} s; "
                f"{call / direct:.2f} times the cost "
                f"({first / direct:.2f} for the first call of a process)",
                flush=True,
            )
    if max(ratios) > LIMIT:
        raise SystemExit(f"A call costs more than {LIMIT} times a direct start")


if __name__ == "__main__":
    main()
