#!/usr/bin/env python3
"""Times `gem query` beside `g.extension -a` on the same prefix."""

import sys
import tempfile
from pathlib import Path

from harness import Run, Session, build, fastest, leave_the_network, report

TOOL = """#!/bin/sh
echo '<task name="tool"><description>A tool</description></task>'
"""


def write_package(folder: Path) -> str:
    """Write a prebuilt package with one tool."""
    (folder / "bin").mkdir(parents=True)
    (folder / "name").write_text(folder.name)
    (folder / "bin" / folder.name).write_text(TOOL)
    return str(folder)


def main() -> None:
    """Compare the two with few packages installed and with many."""
    gem = build("grass-gem")["gem"]
    leave_the_network(__file__, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        packages = [write_package(session.home / f"r.tool{n}") for n in range(300)]
        for count in (10, 300):
            session.run([gem, "install", *packages[:count]])
            rivals = {
                "g.extension -a": lambda: Run(session.run(["g.extension", "-a"]), 0),
                "gem query": lambda: Run(session.run([gem, "query"]), 0),
            }
            report(f"list {count} packages", fastest(rivals, 15))


if __name__ == "__main__":
    main()
