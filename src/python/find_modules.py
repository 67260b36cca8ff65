"""Print the numbers of the needs that this Python does not meet.

Each argument is `import NAME`, a line of a requirements file, or `import MODULE.NAME` for a name in
the standard library. Nothing else is imported.
"""

import importlib
import importlib.util
import re
import sys


def is_installed(line: str) -> bool:
    """Whether a distribution that fits a requirement is installed, or none is wanted."""
    from importlib import metadata

    try:
        version = metadata.version(re.split(r"[^\w.-]", line)[0])
    except metadata.PackageNotFoundError:
        version = None
    for home in ("packaging", "pip._vendor.packaging"):
        try:
            wanted = importlib.import_module(f"{home}.requirements").Requirement(line)
        except (ImportError, ValueError):
            continue
        if wanted.marker and not wanted.marker.evaluate():
            return True
        return bool(version and wanted.specifier.contains(version, prereleases=True))
    return version is not None


def is_met(need: str) -> bool:
    """Whether one argument's need is met."""
    if need.startswith("import "):
        name, _, member = need.split()[1].partition(".")
        if member:
            return hasattr(importlib.import_module(name), member)
        return name in sys.modules or importlib.util.find_spec(name) is not None
    return is_installed(need)


print(*(number for number, need in enumerate(sys.argv[1:]) if not is_met(need)))
