"""What the benchmarks share: release builds, a scratch GRASS session, and timing."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True, order=True)
class Run:
    """What one run cost."""

    seconds: float
    megabytes: float


def printed_by(*command: str) -> str:
    """Run a command in the project's root and return its standard output."""
    return subprocess.run(
        command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def build(package: str) -> dict[str, str]:
    """Build a package for release and return the paths of its binaries by name."""
    log = printed_by(
        "cargo", "build", "--release", "--quiet", "-p", package, "--message-format=json"
    )
    paths = (json.loads(line).get("executable") for line in log.splitlines())
    return {Path(path).name: path for path in paths if path}


class Session:
    """A real GRASS project in a scratch HOME, whose tools run without the launcher."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.gisbase = Path(printed_by("grass", "--config", "path").strip())
        self.variables = {"PATH": "/usr/bin:/bin", "HOME": str(home), "LANG": "C.UTF-8"}
        self.run(["grass", "-c", "EPSG:3358", str(home / "project"), "-e"])
        gisrc = home / "gisrc"
        gisrc.write_text(
            f"GISDBASE: {home}\nLOCATION_NAME: project\nMAPSET: PERMANENT\n"
        )
        tools = [self.gisbase / "bin", self.gisbase / "scripts", "/usr/bin", "/bin"]
        self.variables |= {
            "PATH": os.pathsep.join(map(str, tools)),
            "GISBASE": str(self.gisbase),
            "GISRC": str(gisrc),
            "GRASS_ADDON_BASE": str(home / ".grass8" / "addons"),
            "GRASS_GEM_OFFICIAL": "",
            "LD_LIBRARY_PATH": str(self.gisbase / "lib"),
            "PYTHONPATH": str(self.gisbase / "etc" / "python"),
        }

    def run(self, command: Sequence[str], output: Path | None = None) -> float:
        """Run a command that must succeed, and return the seconds that it took."""
        with (output or self.home / "output").open("wb") as file:
            start = time.perf_counter()
            done = subprocess.run(
                command,
                stdout=file,
                stderr=subprocess.PIPE,
                env=self.variables,
                cwd=self.home,
                check=False,
            )
            seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"{' '.join(command)}: {done.stderr.decode()}")
        return seconds

    def measure(self, command: Sequence[str], output: Path | None = None) -> Run:
        """Run a command for its time and its peak memory."""
        # A direct child would count this interpreter's memory in its own peak.
        peak = self.home / "peak"
        seconds = self.run(["time", "-f", "%M", "-o", str(peak), *command], output)
        return Run(seconds, int(peak.read_text()) / 1024)


def fastest(rivals: Mapping[str, Callable[[], Run]], repeats: int) -> dict[str, Run]:
    """Let the rivals take turns, so that other load affects them alike."""
    runs = [{name: run() for name, run in rivals.items()} for _ in range(repeats)]
    return {name: min(turn[name] for turn in runs) for name in rivals}


def report(work: str, best: Mapping[str, Run]) -> None:
    """Print one comparison. The peer comes first."""
    peer, ours = best.values()
    costs = (
        f"{name} {run.seconds:.4f} s"
        + (f", {run.megabytes:.0f} MB" * bool(run.megabytes))
        for name, run in best.items()
    )
    print(
        f"{work}: {'; '.join(costs)}; {peer.seconds / ours.seconds:.2f} times as fast",
        flush=True,
    )


def leave_the_network(script: str, arguments: Sequence[str]) -> None:
    """Start the script again with no network, because g.extension calls GitHub."""
    if not os.environ.get("BENCH_IS_OFFLINE"):
        os.environ["BENCH_IS_OFFLINE"] = "1"
        os.execvp("unshare", ["unshare", "-rn", script, *arguments])
