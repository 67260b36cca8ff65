"""Run one file of tests with gunittest or pytest, and record each test for gem.

The arguments are the runner's name, the file for the records, the file of tests, and folders to add
to the search path. A record is one line of JSON. It is written at once, so that gem can name the
test in which Python hangs or dies.
"""

import ast
import fnmatch
import importlib
import json
import os
import sys
import traceback
import types
import unittest
from collections.abc import Callable
from time import perf_counter
from typing import Any

RUNNER, RECORDS, FILE, *FOLDERS = sys.argv[1:]
SEVERITY = ["passed", "skipped", "failed", "error"]


class Recorder:
    """Joins all that a runner says of one test, such as its subtests, into one record."""

    def __init__(self) -> None:
        self.running: dict[str, dict[str, Any]] = {}
        self.process = os.getpid()
        # It is opened before a test can replace `open`.
        self.file = open(RECORDS, "ab", buffering=0)  # noqa: SIM115

    def write(self, kind: str, value: object) -> None:
        if os.getpid() == self.process:
            line = json.dumps({kind: value}, ensure_ascii=False)
            self.file.write(line.encode(errors="replace") + b"\n")

    def start(self, name: str) -> None:
        self.running[name] = {"outcome": "passed", "message": "", "details": ""}
        self.running[name]["seconds"] = perf_counter()
        self.write("started", name)

    def note(self, name: str, outcome: str, message: str, details: str = "") -> None:
        case = self.running[name]
        if SEVERITY.index(outcome) > SEVERITY.index(case["outcome"]):
            case.update(outcome=outcome, message=message.strip().split("\n")[0])
        case["details"] += details

    def finish(self, name: str) -> None:
        case = self.running.pop(name)
        case["seconds"] = perf_counter() - case["seconds"]
        self.write("finished", {"name": name, **case})

    def note_outside(self, name: str, outcome: str, text: str, details: str) -> None:
        """Record what happened between tests, such as in the set-up of a class."""
        if outcome == "skipped":
            self.start(name)
            self.note(name, outcome, text)
            self.finish(name)
        else:
            self.write("fault", f"{name} failed:\n{details}")


recorder = Recorder()


def watch_result(result: Any) -> None:
    """Record what unittest tells `result`, which goes on working for its own runner."""
    running: list[str] = []

    def name_of(test: Any) -> str:
        return str(test.id()).replace("__main__.", "")

    def note(test: Any, outcome: str, message: str, details: str = "") -> None:
        if running:
            recorder.note(running[-1], outcome, message, details)
        else:
            recorder.note_outside(name_of(test), outcome, message, details)

    def fail(test: Any, error: Any, heading: str = "") -> None:
        kind, value, trace = error
        # The frames of unittest itself explain nothing.
        frames = traceback.extract_tb(trace)
        own = [one for one in frames if f"{os.sep}unittest{os.sep}" not in one.filename]
        message = "".join(traceback.format_exception_only(kind, value))
        outcome = "failed" if issubclass(kind, AssertionError) else "error"
        details = heading + "".join(traceback.format_list(own)) + message
        note(test, outcome, message, details)

    def start(test: Any) -> None:
        running.append(name_of(test))
        recorder.start(running[-1])

    def stop(test: Any) -> None:
        if running:
            recorder.finish(running.pop())

    def skip(test: Any, reason: str) -> None:
        # A test whose subtest is skipped has run all the same.
        if not hasattr(test, "test_case"):
            note(test, "skipped", str(reason))

    def end_subtest(test: Any, subtest: Any, error: Any) -> None:
        if error:
            fail(test, error, name_of(subtest) + "\n")

    def listen(method: str, listener: "Callable[..., None]") -> None:
        original = getattr(result, method)

        def both(*arguments: Any) -> Any:
            listener(*arguments)
            return original(*arguments)

        setattr(result, method, both)

    listen("startTest", start)
    listen("stopTest", stop)
    listen("addError", fail)
    listen("addFailure", fail)
    listen("addSkip", skip)
    listen("addSubTest", end_subtest)
    unexpected = "it passed, and is marked as an expected failure"
    listen("addUnexpectedSuccess", lambda test: note(test, "failed", unexpected))


def watch_unittest() -> "list[object]":
    """Watch each result that a suite is run with. The list of them fills as that happens."""
    results: list[object] = []
    depth = 0
    original = unittest.TestSuite.run

    def run(suite: Any, result: Any, *arguments: Any, **named: Any) -> Any:
        nonlocal depth
        if depth == 0 and result not in results:
            results.append(result)
            watch_result(result)
        depth += 1
        try:
            return original(suite, result, *arguments, **named)
        finally:
            depth -= 1

    unittest.TestSuite.run = run  # type: ignore[method-assign, assignment]
    return results


def run_gunittest() -> None:
    """Run the file as a program, as gunittest does. If that starts no runner, start it here."""
    results = watch_unittest()
    module = types.ModuleType("__main__")
    module.__file__ = FILE
    folder = os.path.dirname(FILE)
    sys.path.insert(0, folder)
    # A file in a Python package may import its helpers by relative names.
    package: list[str] = []
    while os.path.isfile(os.path.join(folder, "__init__.py")):
        if not os.path.basename(folder).isidentifier():
            break
        folder, name = os.path.split(folder)
        package.insert(0, name)
    if package:
        module.__package__ = ".".join(package)
        sys.path.insert(1, folder)
    sys.modules["gem_runner"], sys.modules["__main__"] = sys.modules["__main__"], module
    try:
        with open(FILE, "rb") as file:
            tree = ast.parse(file.read(), FILE)
        # Tests that were added below the `__main__` block would never be defined.
        tree.body.sort(
            key=lambda one: (
                isinstance(one, ast.If) and "'__main__'" in ast.dump(one.test)
            )
        )
        exec(compile(tree, FILE, "exec"), module.__dict__)  # noqa: S102
    except SystemExit as ending:
        if results or ending.code:
            raise
    except unittest.SkipTest as reason:
        recorder.note_outside(os.path.basename(FILE), "skipped", str(reason), "")
        return
    if results:
        return
    if "grass.gunittest" in sys.modules:
        importlib.import_module("grass.gunittest.main").test()
    else:
        unittest.main()


class PytestPlugin:
    """Records what pytest reports."""

    def pytest_collection_modifyitems(self, items: "list[Any]") -> None:
        # pytest takes gunittest's function `test`, which files import, for one of their tests.
        def module_of(item: Any) -> object:
            return getattr(getattr(item, "function", None), "__module__", None)

        items[:] = [one for one in items if module_of(one) != "grass.gunittest.main"]

    def pytest_collection(self, session: Any) -> None:
        # pytest itself passes over these lists for a file that is named on its command line.
        for plugin in session.config.pluginmanager.get_plugins():
            if isinstance(plugin, types.ModuleType) and plugin.__name__.endswith(
                "conftest"
            ):
                folder = os.path.dirname(plugin.__file__ or "")
                lists = [
                    vars(plugin).get(f"collect_ignore{end}", [])
                    for end in ("", "_glob")
                ]
                patterns = [os.path.join(folder, one) for each in lists for one in each]
                if any(
                    fnmatch.fnmatch(FILE, one + end)
                    for one in patterns
                    for end in ("", "/*")
                ):
                    recorder.write("excluded", "conftest.py has it in collect_ignore")
                    os._exit(0)

    def pytest_deselected(self) -> None:
        recorder.write("excluded", "pytest's settings deselect its tests")

    def pytest_collectreport(self, report: Any) -> None:
        if report.skipped:
            name = os.path.basename(FILE)
            recorder.note_outside(name, "skipped", self.reason(report), "")
        elif report.failed:
            recorder.note_outside("Collecting it", "error", "", report.longreprtext)

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        recorder.start(self.name(nodeid))

    def pytest_runtest_logreport(self, report: Any) -> None:
        name = self.name(report.nodeid)
        if name not in recorder.running:
            recorder.start(name)
        if report.failed:
            crash = getattr(report.longrepr, "reprcrash", None)
            message = crash.message if crash else report.longreprtext
            outcome = "failed" if report.when == "call" else "error"
            recorder.note(name, outcome, message, report.longreprtext + "\n")
        elif report.skipped and not (
            hasattr(report, "wasxfail") and report.when == "call"
        ):
            recorder.note(name, "skipped", self.reason(report))

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        if self.name(nodeid) in recorder.running:
            recorder.finish(self.name(nodeid))

    def name(self, nodeid: str) -> str:
        return nodeid.split("::", 1)[-1]

    def reason(self, report: Any) -> str:
        if isinstance(report.longrepr, tuple):
            return str(report.longrepr[2]).replace("Skipped: ", "", 1)
        return str(getattr(report, "wasxfail", ""))


def run_pytest() -> None:
    """Run the file as `python -m pytest FILE` does."""
    sys.path.insert(0, os.getcwd())
    pytest = importlib.import_module("pytest")
    arguments = ["--tb=short", "--color=no", FILE]
    # In its usual mode, pytest cannot import a file that is named after a tool.
    if os.path.basename(FILE).count(".") > 1:
        sys.path.insert(0, os.path.dirname(FILE))
        arguments.append("--import-mode=importlib")
    sys.exit(pytest.main(arguments, plugins=[PytestPlugin()]))


sys.path.extend(FOLDERS)
sys.argv = [FILE]
if RUNNER == "pytest":
    run_pytest()
else:
    run_gunittest()
