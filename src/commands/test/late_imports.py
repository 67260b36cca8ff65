"""Try the imports of an installed script that its start does not reach.

A tool that is asked for its interface ends in `parser()`. The arguments are the script, the names
of the package's own modules joined by commas, and the folders that hold installed modules. Each
failure is printed as one line of JSON. Imports in a branch or a `try` are left alone.
"""

import ast
import importlib.util
import json
import os
import sys
from collections.abc import Iterator

SCRIPT, OWN, *FOLDERS = sys.argv[1:]


def imports(body: "list[ast.stmt]") -> "Iterator[ast.stmt]":
    """The imports that run whenever the code around them does."""
    for node in body:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            yield node
        elif isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.With)) or (
            isinstance(node, ast.If) and "'__main__'" in ast.dump(node.test)
        ):
            yield from imports(node.body)


def why_it_fails(node: ast.stmt) -> "str | None":
    """Run one import. A distribution that Python lacks is another check's to report."""
    try:
        exec(compile(ast.Module([node], []), SCRIPT, "exec"), {})  # noqa: S102
    except ModuleNotFoundError as error:
        top = (error.name or "").split(".")[0]
        if top in OWN.split(","):
            return f"{error}; the package has it, so its build file must install it"
        return str(error) if top and importlib.util.find_spec(top) else None
    except (ImportError, NameError) as error:
        return f"{type(error).__name__}: {error}"
    except (Exception, SystemExit):  # noqa: BLE001
        # The module may need something that the script prepares, such as a display.
        return None
    return None


sys.path.extend(FOLDERS)
sys.argv = [SCRIPT]
with open(SCRIPT, "rb") as file:
    tree = ast.parse(file.read())
for statement in imports(tree.body):
    reason = why_it_fails(statement)
    if reason:
        print("\ngem: " + json.dumps(reason), flush=True)
os._exit(0)
