#!/usr/bin/env python3
"""Checks gem's table of modules against a package index.

Usage: packaging/distributions.py INDEX_URL [MODULE...]

It lists the files of each distribution's newest release, and fails if the module is not among
them. It runs none of their code. Of a wheel, it downloads only the list of files.
"""

import io
import json
import re
import sys
import tarfile
import urllib.parse
import urllib.request
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TABLE = Path(__file__).resolve().parent.parent / "src/package/python/distributions.txt"
# Where a distribution keeps a module that it provides in an indirect way.
ALIASES = {"distutils": "setuptools._distutils", "rpy2": "rpy2-"}


def get(url: str, headers: dict[str, str]) -> bytes:
    """Download one address."""
    with urllib.request.urlopen(urllib.request.Request(url, headers=headers)) as answer:
        return bytes(answer.read())


def file_names(index: str, requirement: str) -> list[str]:
    """List the files in the newest wheel, or else in the newest source archive."""
    distribution, _, limit = requirement.partition("<")
    page = f"{index.rstrip('/')}/{re.sub(r'[-_.]+', '-', distribution).lower()}/"
    accept = {"Accept": "application/vnd.pypi.simple.v1+json"}
    files = json.loads(get(page, accept))["files"]
    files = [file for file in files if not file.get("yanked")]
    wheels = [file for file in files if file["filename"].endswith(".whl")]
    if limit:
        wheels = [
            file
            for file in wheels
            if int(re.split(r"[-.]", file["filename"])[1]) < int(limit)
        ]
    newest = max(wheels or files, key=lambda file: file["upload-time"])
    url = urllib.parse.urljoin(page, newest["url"])
    if not newest["filename"].endswith((".whl", ".zip")):
        with tarfile.open(fileobj=io.BytesIO(get(url, {}))) as archive:
            return archive.getnames()
    # A zip file's list of files is at its end.
    end = get(url, {"Range": f"bytes={max(0, newest['size'] - 4_000_000)}-"})
    return zipfile.ZipFile(io.BytesIO(end)).namelist()


def fault(index: str, line: str) -> str:
    """Say what is wrong with one line of the table, if anything is."""
    module, distribution = line.split()[0], line.split()[-1]
    path = re.escape(ALIASES.get(module, module).replace(".", "/"))
    try:
        names = file_names(index, distribution)
    except (OSError, ValueError, zipfile.BadZipFile, tarfile.TarError) as error:
        return f"{distribution} cannot be read: {error}"
    if any(
        re.search(rf"(^|/){path}(/|\.py$|\..*(so|pyd)$|(?<=-)\d)", n) for n in names
    ):
        return ""
    return f"{distribution} does not provide {module}"


def main() -> None:
    """Check the lines that are asked for, or all of them."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    index, modules = sys.argv[1], sys.argv[2:]
    lines = [line for line in TABLE.read_text().splitlines() if line[0] != "#"]
    lines = [line for line in lines if not modules or line.split()[0] in modules]
    with ThreadPoolExecutor(4) as pool:
        faults = [
            text for text in pool.map(lambda line: fault(index, line), lines) if text
        ]
    print(*faults, f"{len(lines) - len(faults)} of {len(lines)} lines hold", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
