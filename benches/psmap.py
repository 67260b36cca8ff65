#!/usr/bin/env python3
"""Times Cartography's ps.map beside GRASS's, on 2000 x 2000 cells of real terrain.

The map has 1,000 contours, a grid and a legend. Ours then draws it from ten times the cells.
"""

import os
import shlex
import tempfile
from functools import partial
from pathlib import Path

from harness import ROOT, Run, Session, build, fastest, printed_by, report
from raster import EXPORT_DEM

SIZE = 2000
CONTOURS = 1000
INSTRUCTIONS = """\
raster dem
vlines contours
  color brown
  width 0.3
  end
grid 5000
  color black
  numbers 2 black
  end
colortable y
  raster dem
  end
end
"""


def interpolate(session: Session, side: int) -> None:
    """Store the terrain with this many rows and columns."""
    for command in [
        f"g.region n=39700 s=300 e=39700 w=300 rows={side} cols={side}",
        "r.resamp.interp input=coarse output=smooth method=bicubic",
        "r.mapcalc 'dem = float(smooth)'",
        "r.colors map=dem color=elevation",
    ]:
        session.run(shlex.split(command))
    os.sync()


def make_maps(session: Session) -> None:
    """Import the Jacksboro fault elevation model, and trace its contours."""
    raw = str(session.home / "dem.bin")
    shape = printed_by("/usr/bin/python3", "-c", EXPORT_DEM, raw)
    edges = "north=40000 south=0 east=40000 west=0"
    session.run(
        shlex.split(f"r.in.bin -f input={raw} output=coarse bytes=4 {edges} {shape}")
    )
    interpolate(session, SIZE)
    for command in [
        "r.contour input=dem output=levels step=30",
        "v.category input=levels output=bare option=del cat=-1",
        "v.category input=bare output=numbered option=add",
        f"v.extract -t input=numbered output=contours random={CONTOURS}",
    ]:
        session.run(shlex.split(command))
    (session.home / "map.txt").write_text(INSTRUCTIONS)


def draw(session: Session, program: str, output: str) -> Run:
    """Print the map with one of the two programs."""
    return session.measure([program, "input=map.txt", f"output={output}"])


def draw_and_convert(session: Session) -> Run:
    """Make a PDF as GRASS's users must."""
    first = draw(session, "ps.map", "theirs.ps")
    second = session.measure(["ps2pdf", "theirs.ps", "theirs.pdf"])
    return Run(first.seconds + second.seconds, max(first.megabytes, second.megabytes))


def main() -> None:
    """Compare time and size, then see whether memory grows."""
    packages = ["python3-matplotlib", "time", "ghostscript"]
    printed_by(str(ROOT / "tests/install-tools"), *packages)
    program = build("cartography")["ps-map"]
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.variables["GRASS_OVERWRITE"] = "1"
        make_maps(session)
        peers = {
            "ps": partial(draw, session, "ps.map", "theirs.ps"),
            "pdf": partial(draw_and_convert, session),
        }
        ours = {end: partial(draw, session, program, f"ours.{end}") for end in peers}
        for end, peer in peers.items():
            report(end, fastest({"GRASS": peer, "ours": ours[end]}, 5))
            mine, theirs = (
                (session.home / f"{who}.{end}").stat().st_size / 1e6
                for who in ("ours", "theirs")
            )
            print(f"  wrote {mine:.2f} MB, {mine / theirs:.2f} times GRASS's size")
        interpolate(session, round(SIZE * 10**0.5))
        for end, measure in ours.items():
            run = measure()
            cost = f"{run.seconds:.2f} s, {run.megabytes:.0f} MB"
            print(f"{end} on ten times the cells: {cost}")


if __name__ == "__main__":
    main()
