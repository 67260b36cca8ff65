#!/usr/bin/env python3
"""Times gem at two sizes, ten times apart. No cost should grow faster than that."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import Session, build

TOOL = """#!/bin/sh
echo '<task name="tool"><description>Does nothing</description></task>'
"""


def package(home: Path, name: str, depends: str = "", files: int = 0) -> str:
    """Write a prebuilt package with one tool, and return its folder."""
    folder = home / "packages" / name
    (folder / "bin").mkdir(parents=True)
    (folder / "name").write_text(name)
    (folder / "version").write_text("1.0")
    (folder / "depends").write_text(depends)
    (folder / "bin" / f"r.{name}").write_text(TOOL)
    (folder / "bin" / f"r.{name}").chmod(0o755)
    data = folder / "etc" / name
    data.mkdir(parents=True)
    for number in range(files):
        (data / f"{number}.txt").write_text(str(number))
    return str(folder)


def many_packages(home: Path, count: int) -> dict[str, list[str]]:
    """Make packages that need each other as a tree does its branches."""
    names = [f"p{number}" for number in range(count)]
    folders = [
        package(home, name, names[(number - 1) // 2] if number else "")
        for number, name in enumerate(names)
    ]
    return commands(home, folders, names)


def many_files(home: Path, count: int) -> dict[str, list[str]]:
    """Make one package with that many files."""
    return commands(home, [package(home, "large", files=count)], ["large"])


def commands(home: Path, folders: list[str], names: list[str]) -> dict[str, list[str]]:
    """Give gem's arguments for each piece of work, in the order to run them."""
    return {
        "install": ["install", *folders],
        "query": ["query"],
        "one more install": ["install", package(home, "extra")],
        "uninstall": ["uninstall", *names],
    }


def costs(
    gem: str, prepare: Callable[[Path, int], dict[str, list[str]]], count: int
) -> dict[str, float]:
    """Time each piece of work in a new HOME."""
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        work = prepare(session.home, count)
        return {name: session.run([gem, *words]) for name, words in work.items()}


def main() -> None:
    """Compare few packages with many, and few files with many."""
    gem = build("grass-gem")["gem"]
    for unit, prepare, few in [
        ("packages", many_packages, 300),
        ("files", many_files, 1000),
    ]:
        if all(word in unit for word in sys.argv[1:]):
            small, large = (costs(gem, prepare, count) for count in (few, 10 * few))
            for work in small:
                print(
                    f"{work}: {few} {unit} {small[work]:.3f} s; "
                    f"{10 * few} {unit} {large[work]:.3f} s; "
                    f"{large[work] / small[work]:.1f} times as long",
                    flush=True,
                )


if __name__ == "__main__":
    main()
