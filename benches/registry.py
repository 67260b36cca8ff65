#!/usr/bin/env python3
"""Times gem on generated registries of 1,000 and 10,000 packages of 10 versions each."""

import hashlib
import json
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from harness import ROOT, Run, Session, build, fastest, printed_by, report
from install import empty_prefix, new_addon, theirs

NGINX = """daemon off; master_process off; pid nginx.pid; events {}
http { access_log access.log; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
uwsgi_temp_path t; scgi_temp_path t; server { listen 127.0.0.1:8080; root .; } }"""


def listing(number: int) -> dict[str, object]:
    """A package that needs two earlier ones. Its archives are never asked for."""
    needs = {number // 2, number // 3} - {number}
    releases = [
        {
            "version": f"1.{minor}.0",
            "description": f"Computes index {number} of a raster map, for one kind of terrain",
            "tools": [f"r.tool{number}"],
            "depends": [{"name": f"P{n}", "version": f"<=1.{minor}"} for n in needs],
            "content": (
                digest := hashlib.sha256(b"%d %d" % (number, minor)).hexdigest()
            ),
            "archives": [{"file": f"packages/{digest}", "sha256": digest, "size": 9}],
        }
        for minor in range(10)
    ]
    return {"name": f"P{number}", "releases": releases}


def make_registry(session: Session, gem: str, addon: Path, count: int) -> None:
    """Publish one real addon, add generated ones to the index, and sign that."""
    folder = session.home / f"r{count}"
    session.run([gem, "publish", str(addon), "--to", str(folder), "--key", "key"])
    index = json.loads((folder / "index.json").read_text())
    index["packages"] += [listing(number) for number in range(count)]
    (folder / "index.json").write_text(json.dumps(index))
    session.run(["minisign", "-Sm", str(folder / "index.json"), "-s", "key"])
    size = (folder / "index.json").stat().st_size / 1e6
    print(f"{count} packages, an index of {size:.1f} MB")


def update(session: Session, gem: str) -> Run:
    """Fetch, check and store the whole index."""
    shutil.rmtree(session.home / ".cache")
    return session.measure([gem, "registry", "update"])


def install(session: Session, gem: str, name: str) -> Run:
    """Install from the registry, with its index cached and the archive not."""
    empty_prefix(session)
    for file in (session.home / ".cache/grass-gem/downloads").glob("[0-9a-f]*"):
        file.unlink()
    return Run(session.run([gem, "install", name]), 0)


def compare_sync(session: Session, gem: str) -> None:
    """A sync with nothing to do, beside `gem query`."""
    names = [str(new_addon(session, gem, f"r.s{n}", "python")) for n in range(100)]
    session.run([gem, "publish", *names, "--to", "small", "--key", "key"])
    session.run(
        [gem, "registry", "add", "s", "http://127.0.0.1:8080/small", "--key", "key.pub"]
    )
    for name in names:
        shutil.rmtree(name)
    session.run([gem, "install", *(Path(name).name for name in names)])
    session.run([gem, "lock"])
    log = (session.home / "access.log").read_text()
    rivals = {verb: partial(timed, session, [gem, verb]) for verb in ("query", "sync")}
    report("nothing to sync, 101 packages", fastest(rivals, 25))
    print(
        f"  requests: {(session.home / 'access.log').read_text()[len(log) :].count('GET')}"
    )


def timed(session: Session, command: list[str]) -> Run:
    """Time a short command, without the cost of measuring its memory."""
    return Run(session.run(command), 0)


def run(session: Session, gem: str) -> None:
    """Measure each size, then compare with g.extension."""
    addon = new_addon(session, gem, "r.real", "python")
    session.run(["minisign", "-GW", "-s", "key", "-p", "key.pub"])
    for count in (1_000, 10_000):
        make_registry(session, gem, addon, count)
        shutil.rmtree(session.home / ".config", ignore_errors=True)
        url = f"http://127.0.0.1:8080/r{count}"
        session.run([gem, "registry", "add", "big", url, "--key", "key.pub"])
        plan = [gem, "install", "--dry-run", f"P{count - 1}", "P5@1.2"]
        works = {
            "update": partial(update, session, gem),
            "search": partial(session.measure, [gem, "search", "index", "777"]),
            "plan": partial(session.measure, plan),
        }
        for work, cost in fastest(works, 3).items():
            print(f"  {work}: {cost.seconds:.3f} s, {cost.megabytes:.0f} MB")
    moved = addon.rename(session.home / "t" / addon.name)
    rivals = {
        "g.extension": partial(theirs, session, [moved]),
        "gem": partial(install, session, gem, addon.name),
    }
    report("one script addon", fastest(rivals, 5))
    compare_sync(session, gem)


def main() -> None:
    """Serve the registries with nginx, in a network that has only loopback."""
    if sys.argv[1:] != ["inside"]:
        printed_by(
            str(ROOT / "tests/install-tools"),
            "iproute2",
            "minisign",
            "nginx-light",
            "time",
        )
        build("grass-gem")
        subprocess.run(["unshare", "-rn", __file__, "inside"], check=True)
        return
    printed_by("ip", "link", "set", "lo", "up")
    with tempfile.TemporaryDirectory() as scratch:
        session = Session(Path(scratch))
        (session.home / "nginx.conf").write_text("user root; " + NGINX)
        command = [
            "/usr/sbin/nginx",
            "-e",
            "error.log",
            "-c",
            "nginx.conf",
            "-p",
            scratch,
        ]
        with subprocess.Popen(command) as server:
            try:
                time.sleep(0.5)
                run(session, build("grass-gem")["gem"])
            finally:
                server.kill()


if __name__ == "__main__":
    main()
