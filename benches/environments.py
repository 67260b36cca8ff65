#!/usr/bin/env python3
"""Measures Python environments: an addon's start, and a second addon's install and disk space.

pip and gem take the same wheels from a local folder, which is quicker than pip's warm cache.
"""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from harness import ROOT, Run, Session, build, fastest, leave_the_network, report

SETS = {
    "small": ["tabulate==0.9.0", "tqdm==4.66.5"],
    "large": ["pandas", "scikit-learn"],
}
WHEELS = ROOT / "target" / "benchmark-wheels"
SCRIPT = """#!/usr/bin/env python3
# %module
# % description: Starts
# %end
import grass.script as gs
{}
gs.parser()
"""


def download() -> None:
    """Put the wheels that fit Debian's numpy under target/, once."""
    if not WHEELS.exists():
        wanted = [name for names in SETS.values() for name in names]
        pip = ["/usr/bin/python3", "-m", "pip", "download", "--quiet"]
        options = ["--only-binary=:all:", f"--dest={WHEELS}", "numpy<1.25"]
        subprocess.run([*pip, *options, *wanted], check=True)


def write_addon(session: Session, name: str, needs: list[str], code: str = "") -> str:
    """Write an addon of one script, and return its folder."""
    folder = session.home / name
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.py").write_text(SCRIPT.format(code))
    (folder / "requirements.txt").write_text("\n".join(needs))
    return str(folder)


def bytes_in(session: Session) -> int:
    """Add up the disk space of the prefix and the cache. Links to one file count once."""
    output = session.home / "du"
    session.run(["du", "-scB1", ".grass8", ".cache/grass-gem"], output)
    return int(output.read_text().split()[-2])


def with_pip(session: Session, needs: list[str]) -> Run:
    """Install into a new environment that sees Debian's modules. Making it is not timed."""
    shutil.rmtree(session.home / "venv", ignore_errors=True)
    session.run(
        ["python3", "-m", "venv", "--without-pip", "--system-site-packages", "venv"]
    )
    return Run(session.run(["venv/bin/python", "-m", "pip", "install", *needs]), 0)


def with_gem(session: Session, gem: str, addon: str) -> Run:
    """Install the second addon, and take it away again."""
    seconds = session.run([gem, "install", addon, "--with-python-deps"])
    session.run([gem, "rollback"])
    return Run(seconds, 0)


def start(session: Session, tool: str, *variables: str) -> float:
    """Run a tool to its end."""
    script = session.home / ".grass8/addons/scripts" / tool
    return session.run(["env", *variables, str(script), "--quiet"])


def measure(session: Session, gem: str, size: str) -> None:
    """Compare for one set of requirements."""
    needs, install = SETS[size], [gem, "install", "--with-python-deps"]
    first = session.run([*install, write_addon(session, "r.first", needs)])
    second = write_addon(session, "r.second", needs)
    rivals = {
        "pip": partial(with_pip, session, needs),
        "gem": partial(with_gem, session, gem, second),
    }
    report(
        f"{size}: the second addon (the first took {first:.2f} s)", fastest(rivals, 3)
    )

    session.run([gem, "history", "--forget"])
    before, output = bytes_in(session), session.home / "du"
    session.run(["du", "-sB1", ".grass8/addons/etc/gem/python"], output)
    modules = int(output.read_text().split()[0])
    session.run([*install, second])
    added = bytes_in(session) - before
    print(
        f"{size}: adds {added // 1000} kB to {modules // 1000} kB, {added / modules:.2%}"
    )

    code = f"import {needs[0].split('=')[0]}"
    session.run([*install, write_addon(session, "r.own", needs, code)])
    session.run([gem, "install", write_addon(session, "r.plain", [])])
    session.run([gem, "install", write_addon(session, "r.venv", [], code)])
    venv = f"VIRTUAL_ENV={session.home}/venv"
    for work, without, own in [
        ("start", partial(start, session, "r.plain"), "r.first"),
        (f"start and {code}", partial(start, session, "r.venv", venv), "r.own"),
    ]:
        # The best run is too noisy to show a few per cent, so this takes medians.
        pairs = [(without(), start(session, own)) for _ in range(100)]
        plain, ours = (median(times) for times in zip(*pairs))
        ratio = median(second / first for first, second in pairs)
        print(
            f"{size}: {work}: without {plain:.4f} s; with {ours:.4f} s; {ratio:.2f} times as long"
        )


def main() -> None:
    """Measure a small and a large set of requirements."""
    gem = build("grass-gem")["gem"]
    download()
    leave_the_network(__file__, sys.argv[1:])
    for size in SETS:
        with tempfile.TemporaryDirectory(dir=ROOT / "target") as scratch:
            session = Session(Path(scratch))
            session.variables |= {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(WHEELS)}
            measure(session, gem, size)


if __name__ == "__main__":
    main()
