#!/usr/bin/env python3
"""Times installing prebuilt packages from the release. g.extension has no such thing."""

import tempfile
from functools import partial
from pathlib import Path

from harness import ROOT, Session, fastest, printed_by
from install import ours


def main() -> None:
    """Build and unpack the release, then install one package, and all."""
    printed_by(str(ROOT / ".ci/release"))
    (archive,) = (ROOT / "target/dist").glob("*.tar.gz")
    everything = sorted(folder.name for folder in (ROOT / "registry").iterdir())
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        session.run(["tar", "-xf", str(archive), "--strip-components=1"])
        install = partial(ours, session, str(session.home / "bin/gem"), cached=False)
        works = {
            "RasterTools": partial(install, ["RasterTools"]),
            f"all {len(everything)} bundled packages": partial(install, everything),
        }
        for work, cost in fastest(works, 5).items():
            print(f"{work}, empty cache: {cost.seconds:.3f} s")


if __name__ == "__main__":
    main()
