#!/usr/bin/env python3
"""Times `gem query` beside `g.extension -a` on the same prefix."""

import sys
import tempfile
from pathlib import Path

from harness import Run, Session, build, fastest, leave_the_network, report
from install import new_addon, theirs

TOOL = """#!/bin/sh
echo '<task name="tool"><description>A tool</description></task>'
"""


def write_package(folder: Path) -> str:
    """Write a prebuilt package with one tool."""
    (folder / "bin").mkdir(parents=True)
    (folder / "name").write_text(folder.name)
    (folder / "bin" / folder.name).write_text(TOOL)
    return str(folder)


def compare(session: Session, gem: str, work: str) -> None:
    """Let both programs list what is installed."""
    rivals = {
        "g.extension -a": lambda: Run(session.run(["g.extension", "-a"]), 0),
        "gem query": lambda: Run(session.run([gem, "query"]), 0),
    }
    report(work, fastest(rivals, 40))


def main() -> None:
    """Compare the two on packages that gem installed, and on g.extension's addons."""
    gem = build("grass-gem")["gem"]
    leave_the_network(__file__, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        packages = [write_package(session.home / f"r.tool{n}") for n in range(300)]
        for count in (10, 300):
            session.run([gem, "install", *packages[:count]])
            compare(session, gem, f"list {count} packages")
        addons = [new_addon(session, gem, f"r.py{n}", "python") for n in range(100)]
        theirs(session, addons)
        compare(session, gem, "list 100 addons that g.extension installed")


if __name__ == "__main__":
    main()
