#!/usr/bin/env python3
"""Prints the licence notices of all crates in the binaries. It fails on a licence not listed here."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

# Each may be combined with the GPL. Apache-2.0 needs its version 3, which "or later" allows.
ALLOWED = {
    "0BSD",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "bzip2-1.0.6",
    "CC0-1.0",
    "ISC",
    "MIT",
    "MPL-2.0",
    "Unicode-3.0",
    "Unicode-DFS-2016",
    "Unlicense",
    "Zlib",
}
NOTICE = re.compile(
    r"licen[cs]e|copying|copyright|notice|unlicense|mpl-", re.IGNORECASE
)
NOT_SHIPPED = {"benches", "examples", "tests"}
# ruff publishes its crates without its file LICENSE, which has the MIT licence and these holders.
RUFF_HOLDERS = "Copyright (c) 2022 Charles Marsh\nCopyright (c) 2020 RustPython Team"
PREAMBLE = """\
gem and its bundled packages are licensed under the GNU GPL, version 2 or later. These
binaries also hold code under Apache-2.0, so they are conveyed under version 3 or later.

They hold the Rust standard library (MIT OR Apache-2.0, copyright the Rust Project
Contributors), SQLite (public domain), and the crates below. The source of each is
published under that name and version, and `cargo vendor` in gem's source fetches it.
"""


def cargo(words: str) -> str:
    """Return what a cargo command prints about this project."""
    return subprocess.run(
        ["cargo", *words.split(), "--locked", "--quiet"],
        cwd=Path(__file__).parent,
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    ).stdout


def is_allowed(expression: str) -> bool:
    """Evaluate an SPDX expression, innermost brackets first. A slash is an old OR."""
    while group := re.search(r"\(([^()]*)\)", expression):
        verdict = "MIT" if is_allowed(group[1]) else "refused"
        expression = expression.replace(group[0], verdict)
    choices = re.split(r" OR |/", expression)
    return any(set(map(str.strip, one.split(" AND "))) <= ALLOWED for one in choices)


def notices(crate: Path) -> list[str]:
    """Return the texts that come with a crate, those of its C code and fonts included."""
    files = (
        file
        for file in sorted(crate.rglob("*"))
        if NOTICE.match(file.name)
        and file.is_file()
        and file.suffix not in {".rs", ".py", ".toml"}
        and NOT_SHIPPED.isdisjoint(file.relative_to(crate).parts)
    )
    return [file.read_text(errors="replace").strip() for file in files]


def main() -> None:
    """List the crates, and then each text once."""
    tree = cargo("tree --workspace --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    lines, faults, holders = [PREAMBLE], [], defaultdict(list)
    crates = json.loads(cargo("metadata --format-version 1"))["packages"]
    # serde's copy of the MIT licence names no holder.
    (serde,) = (one["manifest_path"] for one in crates if one["name"] == "serde")
    mit = Path(serde).with_name("LICENSE-MIT").read_text().strip()
    for crate in crates:
        name, version, licence = crate["name"], crate["version"], crate["license"]
        if not crate["source"] or (name, f"v{version}") not in linked:
            continue
        texts = notices(Path(crate["manifest_path"]).parent)
        if name.startswith("ruff_") and licence == "MIT":
            texts.append(f"{RUFF_HOLDERS}\n\n{mit}")
        if not is_allowed(licence or ""):
            faults.append(f"{name} {version}: the licence {licence} is not allowed")
        elif not texts:
            faults.append(f"{name} {version} comes with no licence text")
        lines.append(f"{name} {version}: {licence}")
        for text in dict.fromkeys(texts):
            holders[text].append(name)
    if faults:
        raise SystemExit("\n".join(faults))
    for text, names in holders.items():
        lines.append(f"\n{'=' * 80}\nFor: {', '.join(names)}\n\n{text}")
    print("\n".join(lines))


if __name__ == "__main__":
    main()
