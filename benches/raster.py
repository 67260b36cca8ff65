#!/usr/bin/env python3
"""Times RasterTools beside GRASS on 4000 x 4000 cells of real terrain.

Arguments choose the tools by part of their name. With none, all also run on ten times the rows.
"""

import os
import shlex
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import ROOT, Session, build, fastest, printed_by, report

SIZE = 4000
REFERENCES = ",".join(f"year{n}" for n in range(6))
EXPORT_DEM = """
import sys, matplotlib.cbook, numpy
path = matplotlib.cbook.get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)
cells = numpy.load(path)["elevation"]
cells.astype("f4").tofile(sys.argv[1])
print("rows=%d cols=%d" % cells.shape)
"""

# Ours, GRASS's nearest equal, and the maps that each writes.
CASES = [
    (
        "r-bitpattern input=metres output=ours pattern=12 patval=4",
        "r.mapcalc 'theirs = (metres & 12) == 4'",
        [""],
    ),
    (
        f"r-quantile-ref input=dem reference={REFERENCES} output=ours",
        f"r.series input=dem,{REFERENCES} method=median output=theirs",
        [""],
    ),
    (
        "r-edm-eval reference=seen prediction=chance",
        "r.stats -cn input=seen,chance nsteps=200",
        [],
    ),
    (
        "r-gradient-field input=dem x=ours_x y=ours_y",
        "r.slope.aspect elevation=dem dx=theirs_x dy=theirs_y",
        ["_x", "_y"],
    ),
]


def make_maps(session: Session) -> None:
    """Interpolate the Jacksboro fault elevation model, and derive the other inputs from it."""
    raw = str(session.home / "dem.bin")
    shape = printed_by("/usr/bin/python3", "-c", EXPORT_DEM, raw)
    edges = "north=40000 south=0 east=40000 west=0"
    years = (
        f"year{n} = float(dem + 20 * sin(row() * {n + 1} / 7.0 + col() / {n + 2}.0))"
        for n in range(6)
    )
    formulas = [
        "metres = round(dem)",
        "chance = float((dem - 200) / 900)",
        "seen = year0 + rand(-150, 150) > 650",
    ]
    for command in [
        f"r.in.bin -f input={raw} output=coarse bytes=4 {edges} {shape}",
        f"g.region n=39700 s=300 e=39700 w=300 rows={SIZE} cols={SIZE}",
        "r.resamp.interp input=coarse output=smooth method=bicubic",
        "r.mapcalc 'dem = float(smooth)'",
        f"r.mapcalc '{';'.join(years)}'",
        f"r.mapcalc seed=1 expression='{';'.join(formulas)}'",
    ]:
        session.run(shlex.split(command))


def megabytes_on_disk(session: Session, names: list[str]) -> float:
    """The size of some maps' cells and NULL files."""
    mapset = session.home / "project" / "PERMANENT"
    patterns = ("cell/{}", "fcell/{}", "cell_misc/{}/null*")
    files = (f for n in names for p in patterns for f in mapset.glob(p.format(n)))
    return sum(file.stat().st_size for file in files) / 1e6


def stretch_maps(session: Session) -> None:
    """Store every input with ten times the rows."""
    names = ["dem", "metres", "chance", "seen", *REFERENCES.split(",")]
    session.run(["g.region", f"rows={10 * SIZE}"])
    for name in names:
        session.run(["r.resample", f"input={name}", "output=tall"])
        session.run(["g.rename", f"raster=tall,{name}"])


def main() -> None:
    """Compare time and size, then see whether memory grows."""
    printed_by(str(ROOT / "tests/install-tools"), "python3-matplotlib", "time")
    tools = build("raster-tools")
    words = sys.argv[1:] or [""]
    cases = [case for case in CASES if any(w in case[0].split()[0] for w in words)]
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.variables["GRASS_OVERWRITE"] = "1"
        make_maps(session)
        ours = {}
        for our_line, their_line, suffixes in cases:
            (tool, *options), theirs = our_line.split(), shlex.split(their_line)
            name = tool.replace("-", ".")
            ours[name] = partial(session.measure, [tools[tool], *options])
            os.sync()
            rivals = {theirs[0]: partial(session.measure, theirs), name: ours[name]}
            report(name, fastest(rivals, 5))
            if suffixes:
                mine, peer = (
                    megabytes_on_disk(session, [who + end for end in suffixes])
                    for who in ("ours", "theirs")
                )
                print(f"  wrote {mine:.2f} MB, {mine / peer:.2f} times GRASS's size")
        if not sys.argv[1:]:
            stretch_maps(session)
            for name, measure in ours.items():
                print(f"{name} on ten times the rows: {measure().megabytes:.0f} MB")


if __name__ == "__main__":
    main()
