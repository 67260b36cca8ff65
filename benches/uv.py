#!/usr/bin/env python3
"""Times `gem install` beside uv, which installs the same scripts as wheels.

Both start from local files and an empty target: a prefix for gem, an environment for uv.
"""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from harness import ROOT, Run, Session, build, fastest, leave_the_network, report
from install import new_addon

UV = "uv==0.13.15"


def find_uv() -> str:
    """Install uv under target/, once."""
    folder = ROOT / "target" / UV.replace("==", "-")
    if not (folder / "bin" / "uv").exists():
        subprocess.run(["/usr/bin/python3", "-m", "venv", folder], check=True)
        subprocess.run([folder / "bin" / "pip", "install", "--quiet", UV], check=True)
    return str(folder / "bin" / "uv")


def write_wheel(addon: Path) -> Path:
    """Pack an addon's script and manual as a wheel."""
    name = addon.name.replace(".", "_")
    info, data = f"{name}-1.0.dist-info", f"{name}-1.0.data"
    files = {
        f"{data}/scripts/{addon.name}": (addon / f"{addon.name}.py").read_text(),
        f"{data}/data/docs/{addon.name}.html": (
            addon / f"{addon.name}.html"
        ).read_text(),
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(
        f"{path},,\n" for path in [*files, f"{info}/RECORD"]
    )
    wheel = addon.parent / f"{name}-1.0-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    return wheel


def start_afresh(session: Session, target: str, cache: str, cached: bool) -> None:
    """Remove a program's target and, unless it is to be used, its cache."""
    for folder in [target] if cached else [target, cache]:
        shutil.rmtree(session.home / folder, ignore_errors=True)


def theirs(session: Session, uv: str, wheels: Sequence[Path], cached: bool) -> Run:
    """Install with uv. Making the environment is not timed."""
    start_afresh(session, "venv", ".cache/uv", cached)
    session.run([uv, "venv", "--no-cache", "--python=/usr/bin/python3", "venv"])
    install = [uv, "pip", "install", "--python=venv", "--offline", "--no-index"]
    if cached:
        # This has uv cache what it asks the new environment's Python.
        session.run([*install, "--dry-run", "--requirements=/dev/null"])
    session.run(["sync"])
    return Run(session.run([*install, *map(str, wheels)]), 0)


def ours(session: Session, gem: str, addons: Sequence[Path], cached: bool) -> Run:
    """Install with gem."""
    start_afresh(session, ".grass8", ".cache/grass-gem", cached)
    session.run(["sync"])
    return Run(session.run([gem, "install", *map(str, addons)]), 0)


def main() -> None:
    """Compare the two on one addon and on a hundred, with empty and with filled caches."""
    gem, uv = build("grass-gem")["gem"], find_uv()
    leave_the_network(__file__, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        # uv would take GRASS's library for a part of the environment.
        del session.variables["PYTHONPATH"]
        addons = [new_addon(session, gem, f"r.py{n}", "python") for n in range(100)]
        wheels = [write_wheel(addon) for addon in addons]
        for count, repeats in [(1, 40), (100, 10)]:
            for cached in (False, True):
                rivals = {
                    "uv": partial(theirs, session, uv, wheels[:count], cached),
                    "gem": partial(ours, session, gem, addons[:count], cached),
                }
                caches = "filled" if cached else "empty"
                report(f"{count} addons, {caches} caches", fastest(rivals, repeats))


if __name__ == "__main__":
    main()
