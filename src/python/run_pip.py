"""Run pip, and tell gem what pip's own report leaves out.

The first argument is a file for the wheels that pip saw, and the others are pip's. pip has no API,
so `watch` reaches into it. If a later pip differs there, it runs as it would without gem.
"""

import atexit
import importlib
import importlib.util
import json
import logging
import runpy
import sys
from typing import Any

wheels: "dict[str, dict[str, Any]]" = {}


class IndexFailures(logging.Handler):
    """Prints why an index did not answer. pip would only say that it found no version."""

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message.startswith("Could not fetch URL") and ": 404 " not in message:
            print("gem: " + message, flush=True)


def watch() -> None:
    """Note every wheel's hash, and let pip build only the best source, where it has no wheel."""
    finder = importlib.import_module("pip._internal.index.package_finder")
    evaluate = finder.LinkEvaluator.evaluate_link
    select = finder.CandidateEvaluator.get_applicable_candidates

    def note(self: object, link: Any) -> object:
        if link.is_wheel:
            hashes = getattr(link, "_hashes", None) or {link.hash_name: link.hash}
            file = link.file_path if link.is_file else None
            wheels[link.filename] = {"sha256": hashes.get("sha256"), "file": file}
        return evaluate(self, link)

    def prefer_wheels(self: object, *arguments: object, **named: object) -> object:
        candidates = select(self, *arguments, **named)
        return [one for one in candidates if one.link.is_wheel] or candidates[-1:]

    finder.LinkEvaluator.evaluate_link = note
    finder.CandidateEvaluator.get_applicable_candidates = prefer_wheels
    logger = logging.getLogger("pip._internal.index.collector")
    logger.setLevel(logging.DEBUG)
    logger.addHandler(IndexFailures())


def save(path: str) -> None:
    """Write the wheels that pip saw."""
    with open(path, "w") as file:
        json.dump(wheels, file)


if not importlib.util.find_spec("pip"):
    sys.exit("No module named pip")
atexit.register(save, sys.argv.pop(1))
try:
    watch()
except (AttributeError, ImportError):
    pass
runpy.run_module("pip", run_name="__main__", alter_sys=True)
