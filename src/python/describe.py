"""Print, as JSON, what gem must know of this Python. It imports none of the installed modules."""

import importlib.machinery
import importlib.util
import json
import os
import platform
import site
import sys


def markers() -> "dict[str, str]":
    """Give the values that a requirement's marker can ask about."""
    return {
        "implementation_name": sys.implementation.name,
        "implementation_version": "{}.{}.{}".format(*sys.implementation.version),
        "os_name": os.name,
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "python_full_version": "{}.{}.{}".format(*sys.version_info),
        "python_version": "{}.{}".format(*sys.version_info),
        "sys_platform": sys.platform,
    }


def distributions() -> "list[dict[str, object]]":
    """List the installed distributions in the order in which Python finds them."""
    try:
        from importlib import metadata
    except ImportError:
        # It came with Python 3.8.
        return []

    found: list[dict[str, object]] = []
    for one in metadata.distributions():
        try:
            fields, listed = one.metadata, one.read_text("top_level.txt")
            files = [] if listed else (one.read_text("RECORD") or "").splitlines()
            names = [line.split(",")[0].split("/")[0] for line in files]
            names = [name.split(".")[0] for name in names if "-info" not in name]
            names = (listed or "").split() + names or [fields["Name"].lower()]
            about = {
                "name": fields["Name"].strip(),
                "version": fields["Version"].strip(),
                "requires": one.requires or [],
                "modules": sorted(
                    set(filter(str.isidentifier, names)) - {"__pycache__"}
                ),
                # conda builds its packages with pip from files, which says nothing of them.
                "is_local": bool(one.read_text("direct_url.json"))
                and (one.read_text("INSTALLER") or "pip").strip() in ("pip", "uv"),
            }
        except (AttributeError, KeyError, OSError, TypeError, ValueError):
            # An uninstall that broke off leaves a folder without metadata.
            continue
        found.append(about)
    return found


def is_found_by_hook(name: str) -> bool:
    """Whether a module is importable although no folder has it, as after `pip install -e`."""
    try:
        in_folder = importlib.machinery.PathFinder.find_spec(name)
        return not in_folder and importlib.util.find_spec(name) is not None
    except (ImportError, ValueError):
        return False


installed = distributions()
candidates = {"distutils"}
for about in installed:
    candidates.update(about["modules"] if isinstance(about["modules"], list) else [])
description = {
    "executable": sys.executable,
    "prefix": os.path.realpath(sys.prefix),
    "base_prefix": os.path.realpath(sys.base_prefix),
    "suffixes": importlib.machinery.EXTENSION_SUFFIXES + [".py", ".pyc"],
    "markers": markers(),
    "path": sys.path,
    "user_site": site.getusersitepackages(),
    "other_modules": [*sys.builtin_module_names, *filter(is_found_by_hook, candidates)],
    "distributions": installed,
}
print("\n" + json.dumps(description))
