#!/usr/bin/env python3
"""Times g.model beside its Python export, on 8 independent heavy branches.

The target is 1.7 times as fast on 2 cores.
"""

import tempfile
from functools import partial
from pathlib import Path

from harness import ROOT, Session, build, fastest, printed_by, report

SIZE = 1200
BRANCHES = range(8)


def action(number: int, tool: str, **options: str) -> str:
    """One action of a model file."""
    parameters = "".join(
        f'<parameter name="{key}"><value>{value}</value></parameter>'
        for key, value in options.items()
    )
    task = f'<task name="{tool}">{parameters}</task>'
    return f'<action id="{number}" name="{tool}">{task}</action>'


def branch(n: int) -> str:
    """Make a surface, and smooth it."""
    surface = f"rough{n} = float(dem + 20 * sin(row() * {n + 1} + col()))"
    return action(2 * n + 1, "r.mapcalc", expression=surface) + action(
        2 * n + 2,
        "r.neighbors",
        input=f"rough{n}",
        output=f"smooth{n}",
        method="median",
        size="5",
    )


def checksums(session: Session) -> list[str]:
    """One for the cells of each branch's result."""
    cells = session.home / "project" / "PERMANENT" / "fcell"
    return [printed_by("cksum", str(cells / f"smooth{n}")) for n in BRANCHES]


def main() -> None:
    """Check that both make the same maps, then compare their times."""
    printed_by(str(ROOT / "tests/install-tools"), "time")
    tool = build("modeler")["g-model"]
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.variables["GRASS_OVERWRITE"] = "1"
        session.run(["g.region", f"n={SIZE}", "s=0", f"e={SIZE}", "w=0", "res=1"])
        session.run(["r.mapcalc", "dem = 100 * sin(row() / 3.0) * cos(col() / 5.0)"])
        model = f"<gxm>{''.join(map(branch, BRANCHES))}</gxm>"
        (session.home / "branches.gxm").write_text(model)
        ours = [tool, "input=branches.gxm"]
        session.run([*ours, "operation=export", "format=python", "output=branches.py"])
        theirs = ["python3", "branches.py"]
        session.run(theirs)
        expected = checksums(session)
        session.run(["g.remove", "-f", "type=raster", "pattern=smooth*"])
        session.run(ours)
        if checksums(session) != expected:
            raise SystemExit("g.model and its export made different maps")
        rivals = {
            "Python export": partial(session.measure, theirs),
            "g.model": partial(session.measure, [*ours, "nprocs=2"]),
        }
        report("8 branches", fastest(rivals, 3))


if __name__ == "__main__":
    main()
