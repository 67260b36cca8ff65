#!/usr/bin/env python3
"""Times `gem install` beside g.extension, each from a folder into an empty prefix."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from harness import Run, Session, build, fastest, leave_the_network, report


def new_addon(session: Session, gem: str, name: str, language: str) -> Path:
    """Make an addon that both programs can install."""
    folder = session.home / name
    session.run([gem, "new", str(folder), "--lang", language])
    return folder


def new_toolset(session: Session, gem: str, name: str, count: int) -> Path:
    """Make an addon of several scripts, each in a folder of its own."""
    folder = session.home / name
    folder.mkdir()
    tools = [f"{name}.tool{n}" for n in range(count)]
    for tool in tools:
        new_addon(session, gem, tool, "python").rename(folder / tool)
    (folder / f"{name}.html").write_text("<h2>DESCRIPTION</h2>\nSeveral tools.\n")
    (folder / "Makefile").write_text(
        f"MODULE_TOPDIR = ../..\nPGM = {name}\nSUBDIRS = {' '.join(tools)}\n"
        "include $(MODULE_TOPDIR)/include/Make/Dir.make\n"
        "default: parsubdirs htmldir\ninstall: installsubdirs\n"
        "\t$(INSTALL_DATA) $(PGM).html $(INST_DIR)/docs/html/\n"
    )
    return folder


def empty_prefix(session: Session) -> None:
    """Remove all addons. Offline, g.extension needs this one file."""
    shutil.rmtree(session.home / ".grass8", ignore_errors=True)
    prefix = Path(session.variables["GRASS_ADDON_BASE"])
    prefix.mkdir(parents=True)
    (prefix / "addons_paths.json").write_text('{"tree":[]}')


def theirs(session: Session, addons: Sequence[Path]) -> Run:
    """Install with a loop over g.extension."""
    empty_prefix(session)
    commands = (["g.extension", addon.name, f"url={addon}"] for addon in addons)
    return Run(sum(session.run(command) for command in commands), 0)


def ours(session: Session, gem: str, addons: Sequence[Path | str], cached: bool) -> Run:
    """Install with one gem command."""
    empty_prefix(session)
    if not cached:
        shutil.rmtree(session.home / ".cache", ignore_errors=True)
    return Run(session.run([gem, "install", *map(str, addons)]), 0)


def main() -> None:
    """Compare the two on one addon of each kind, and on a hundred."""
    gem = build("grass-gem")["gem"]
    leave_the_network(__file__, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        scripts = [new_addon(session, gem, f"r.py{n}", "python") for n in range(100)]
        compiled = [new_addon(session, gem, "r.compiled", "c")]
        toolset = [new_toolset(session, gem, "r.set", 10)]
        # gem has to run a script that imports more than the commonest modules.
        busy = new_addon(session, gem, "r.busy", "python")
        script = busy / "r.busy.py"
        script.write_text(
            script.read_text().replace("import grass", "import sqlite3\nimport grass")
        )
        for work, addons, cached, repeats in [
            ("one Python addon, empty cache", scripts[:1], False, 15),
            ("one Python addon that is run, empty cache", [busy], False, 15),
            ("one C addon, empty cache", compiled, False, 15),
            ("one C addon, cached", compiled, True, 15),
            ("a toolset of 10 scripts, empty cache", toolset, False, 7),
            ("100 Python addons", scripts, False, 1),
        ]:
            if all(word in work for word in sys.argv[1:]):
                rivals = {
                    "g.extension": partial(theirs, session, addons),
                    "gem": partial(ours, session, gem, addons, cached),
                }
                report(work, fastest(rivals, repeats))


if __name__ == "__main__":
    main()
