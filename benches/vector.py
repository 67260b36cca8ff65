#!/usr/bin/env python3
"""Times VectorTools beside GRASS, then alone on ten times the work.

Arguments choose the tools by part of their name. GRASS's tools take long, so they run once.
"""

import os
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import ROOT, Session, build, printed_by, report
from raster import EXPORT_DEM

# The tool, its options, and the options for ten times the work.
CASES = [
    ("v.mkgrid", "map={} grid=300,300", "map={} grid=949,949"),
    (
        "v.split",
        "input=contours output={} length=50",
        "input=contours output={} length=5",
    ),
]


def make_contours(session: Session) -> None:
    """Trace the Jacksboro fault elevation model."""
    raw = str(session.home / "dem.bin")
    shape = printed_by("/usr/bin/python3", "-c", EXPORT_DEM, raw)
    edges = "north=40000 south=0 east=40000 west=0"
    for command in [
        f"r.in.bin -f input={raw} output=dem bytes=4 {edges} {shape}",
        "g.region raster=dem",
        "r.contour input=dem output=contours step=50",
    ]:
        session.run(command.split())


def contents(session: Session, name: str) -> str:
    """The numbers of lines and areas in a map."""
    listing = session.home / "counts"
    session.run(["v.info", "-t", name], listing)
    counts = dict(line.split("=") for line in listing.read_text().split())
    return f"{counts['lines']} lines, {counts['areas']} areas"


def main() -> None:
    """Compare time and memory, then see how they grow."""
    printed_by(str(ROOT / "tests/install-tools"), "python3-matplotlib", "time")
    tools = build("vector-tools")
    words = sys.argv[1:] or [""]
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.variables["GRASS_OVERWRITE"] = "1"
        make_contours(session)
        for name, options, tenfold in CASES:
            if not any(word in name for word in words):
                continue
            tool = tools[name.replace(".", "-")]
            ours = partial(session.measure, [tool, *options.format("ours").split()])
            os.sync()
            theirs = session.measure([name, *options.format("theirs").split()])
            best = min(ours() for _ in range(3))
            report(name, {"GRASS": theirs, "ours": best})
            print(f"  GRASS wrote {contents(session, 'theirs')}")
            print(f"  we wrote {contents(session, 'ours')}")
            large = session.measure([tool, *tenfold.format("large").split()])
            print(
                f"  {contents(session, 'large')}: {large.seconds:.2f} s, "
                f"{large.megabytes:.0f} MB; {large.seconds / best.seconds:.1f} times as long"
            )
            session.run(["g.remove", "-f", "type=vector", "name=theirs,ours,large"])


if __name__ == "__main__":
    main()
