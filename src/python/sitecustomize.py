"""Written by gem. Gives one addon its own Python modules, and no program that the addon calls.

The addon's scripts run this file first. So does a Python that one of them starts as
`sys.executable`, which is how joblib and multiprocessing start their workers.
"""

import _imp  # Built in, whereas importing importlib would slow every start.
import os
import site
import sys

HERE = os.path.dirname(os.path.realpath(__file__))
SHARED = os.path.normpath(os.path.join(HERE, "../../../etc/gem/python"))


class Adviser:
    """Says what to do when a module is missing that the addon has for another Python."""

    def __init__(self, modules: "list[str]") -> None:
        self.modules = modules

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name in self.modules:
            self.modules = []
            sys.stderr.write(
                f"WARNING: {os.path.basename(HERE)} has its modules only for another Python. "
                f"Run `gem rebuild` in this session to get {name}.\n"
            )


def activate(environments: "list[dict[str, list[str]]]") -> None:
    """Put the environment for this Python on the search path."""
    abi = [_imp.extension_suffixes()[0]]
    fitting = [one for one in environments if one["abi"] == abi]
    own = [one for one in fitting if one["prefix"] == [os.path.realpath(sys.prefix)]]
    if not own:
        names = [name for one in environments for name in one["modules"]]
        sys.meta_path.append(Adviser(names))
    for environment in (own or [one for one in fitting if not one["replaces"]])[:1]:
        folders = [os.path.join(SHARED, name) for name in environment["folders"]]
        folders = [folder for folder in folders if folder not in sys.path]
        # What was chosen for another Python must not hide this one's own modules.
        at = len(sys.path)
        if own:
            # The `python-NAME` packages of gem's first release have links beside the script.
            scripts = os.path.normpath(os.path.join(HERE, "../../../scripts"))
            if sys.path[0] == scripts and os.path.isdir(f"{HERE}/../../python"):
                sys.path.append(sys.path.pop(0))
            places = [n for n, one in enumerate(sys.path) if one.endswith("-packages")]
            at = 0 if environment["replaces"] else min(places, default=at)
        sys.path[at:at] = folders
        for folder in filter(os.path.isdir, folders):
            for name in os.listdir(folder):
                if name.endswith(".pth"):
                    site.addpackage(folder, name, set(sys.path))
        # Python may have its own part of a package such as mpl_toolkits, which would hide ours.
        for name in environment["namespaces"] if own else []:
            parts = [os.path.join(folder, *name.split(".")) for folder in folders]
            parts = [part for part in parts if os.path.isdir(part)]
            package = __import__(name, fromlist=["__name__"]) if parts else None
            if package and hasattr(package, "__path__"):
                package.__path__ = [*parts, *package.__path__]
        for name in environment["hides"]:
            sys.modules[name] = None  # type: ignore[assignment]
        if os.path.dirname(sys.executable) != HERE:
            os.environ["GRASS_GEM_EXECUTABLE"] = sys.executable
            sys.executable = os.path.join(HERE, "python")


def step_aside() -> None:
    """Leave PYTHONPATH as it was, and run the sitecustomize that this file hides."""
    folders = os.environ.pop("PYTHONPATH", "").split(os.pathsep)
    rest = [folder for folder in folders if os.path.realpath(folder) != HERE]
    if rest:
        os.environ["PYTHONPATH"] = os.pathsep.join(rest)
    sys.path[:] = [one for one in sys.path if os.path.realpath(one) != HERE]
    this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = this


if __name__ == "sitecustomize":
    step_aside()
