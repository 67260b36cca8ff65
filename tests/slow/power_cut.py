"""Cut the power under changes to a prefix, and check that each is then wholly made or undone.

The user's home is an ext4 image on a loop device. The cut is ext4's shutdown request with no flush
of its log, so that whatever has not reached the device is lost. As a control, the same cuts must
tear a gem whose syncs are disabled.
"""

import fcntl
import os
import random
import shutil
import struct
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

EXT4_IOC_SHUTDOWN = 0x8004587D
NO_LOG_FLUSH = 2
COMMANDS = ["install Base", "install Terrain-2", "uninstall Terrain Other", "rollback"]
CUTS_OF_EACH = 15
TOOL = "#!/bin/sh\n#%module\n#% description: Version {}\n#%end\nexec g.parser $0 $@\n"


class Machine:
    """A home folder on a disk of its own, and packages and a cache that are safe from the cut."""

    def __init__(self, folder):
        self.folder, self.home = folder, folder / "home"
        self.image, self.saved = folder / "disk", folder / "saved-disk"
        self.variables = {
            "HOME": str(self.home),
            "XDG_CACHE_HOME": str(folder / "cache"),
            "PATH": "/usr/bin:/bin",
            "GRASS_GEM_OFFICIAL": "",
        }
        for name, version in [
            ("Base", 1),
            ("Other", 1),
            ("Terrain", 1),
            ("Terrain", 2),
        ]:
            package = folder / (f"{name}-{version}" if name == "Terrain" else name)
            package.mkdir()
            (package / "name").write_text(name)
            (package / "version").write_text(str(version))
            (package / f"r.{name.lower()}.sh").write_text(TOOL.format(version))
            for number in range(version, version + 8):
                (package / f"table{number}.csv").write_text(
                    f"{version},{number}\n" * 2000
                )
        self.home.mkdir()
        subprocess.run(
            ["mkfs.ext4", "-q", self.image, "32M"], check=True, capture_output=True
        )
        with self.mounted():
            self.gem("install Other")
            self.gem("install Terrain-1")
        shutil.copy(self.image, self.saved)

    @contextmanager
    def mounted(self):
        subprocess.run(["mount", "-o", "loop", self.image, self.home], check=True)
        try:
            yield
        finally:
            # A child of the killed gem may hold the disk for a moment.
            for _ in range(100):
                if not subprocess.run(
                    ["umount", self.home], capture_output=True, check=False
                ).returncode:
                    break
                time.sleep(0.05)
            else:
                sys.exit("the disk stays busy")

    def reset(self):
        self.image.unlink()
        shutil.copy(self.saved, self.image)

    def start(self, command, wrapper=()):
        return subprocess.Popen(
            [*wrapper, os.environ["GEM"], *command.split()],
            cwd=self.folder,
            env=self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    def gem(self, command, wrapper=()):
        process = self.start(command, wrapper)
        said = process.communicate()[0]
        assert process.returncode == 0, said

    def state(self):
        """What the next command reports, and then all files that GRASS and the user see."""
        state = {"query": self.start("query --json").communicate()[0]}
        for path in (self.home / ".grass8").rglob("*"):
            if path.is_symlink():
                state[path] = os.readlink(path)
            elif path.is_file() and path.name not in ("extensions.db", "lock"):
                state[path] = path.read_bytes()
        return state

    def cut(self, command, wrapper, delay):
        """Say whether gem had reported success by the time of the cut."""
        self.reset()
        with self.mounted(), open(self.home / "neighbour", "wb") as neighbour:
            process = self.start(command, wrapper)
            time.sleep(delay)
            has_succeeded = process.poll() == 0
            # Another program's sync commits gem's renames to the log, with or without their data.
            os.fsync(neighbour.fileno())
            fcntl.ioctl(neighbour, EXT4_IOC_SHUTDOWN, struct.pack("I", NO_LOG_FLUSH))
            process.kill()
            process.communicate()
        return has_succeeded


def outcomes(machine, wrapper):
    """Count how the cuts end. Every fifth comes after the command has finished."""
    chance, counts = random.Random(1), Counter()
    for command in COMMANDS:
        machine.reset()
        with machine.mounted():
            old, start = machine.state(), time.monotonic()
            machine.gem(command, wrapper)
            duration, new = time.monotonic() - start, machine.state()
        assert old != new
        for number in range(CUTS_OF_EACH):
            delay = duration * (chance.uniform(0.2, 1.1) if number % 5 else 3)
            has_succeeded = machine.cut(command, wrapper, delay)
            with machine.mounted():
                cache = machine.home / ".grass8/toolboxes/menudata.xml"
                stops_gui = cache.exists() and cache.stat().st_size == 0
                now = machine.state()
            if stops_gui or now not in (old, new):
                counts["torn"] += 1
            elif now == new:
                counts["new"] += 1
            else:
                counts["lost" if has_succeeded else "old"] += 1
    return counts


def main():
    with tempfile.TemporaryDirectory() as folder:
        machine = Machine(Path(folder))
        synced, control = outcomes(machine, ()), outcomes(machine, ["eatmydata"])
    print(f"power cuts: {dict(synced)}; with syncs disabled: {dict(control)}")
    assert set(synced) == {"old", "new"}, (
        "a cut tore a change, or all came too early or too late"
    )
    assert control["torn"] >= CUTS_OF_EACH, "the cuts are too gentle to prove anything"


main()
