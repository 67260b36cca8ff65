"""Print the numbers of the scripts that are sure to reach GRASS's parser in silence.

Each argument is a Python script. None is run or imported. A script counts only if it compiles and
does nothing before its call of the parser that could fail, print or wait.
"""

from __future__ import annotations

# The module `ast` and `importlib` would double the time of this program.
import _ast as ast
import builtins
import sys

# Modules of the standard library that every Python 3 has, and that import in silence.
STANDARD = (
    "__future__ argparse atexit collections copy csv datetime fnmatch functools glob io itertools"
    " json math multiprocessing operator os os.path pathlib random re shutil string subprocess sys"
    " tempfile time typing uuid warnings"
)
# Modules of every GRASS 8, each with names that it has in all of them.
GRASS = {
    "grass.script": "core db parser raster run_command utils vector",
    "grass.script.core": "fatal message parse_command parser read_command run_command warning",
    "grass.script.utils": "decode encode separator try_remove",
    "grass.exceptions": "CalledModuleError ScriptError",
}
PARSERS = ("grass.script.parser", "grass.script.core.parser")


class Unsure(Exception):
    """Only running the script can tell."""


def require(condition: object) -> None:
    """Give up on the script unless the condition holds."""
    if not condition:
        raise Unsure


def has_name(module: str, name: str) -> bool:
    """Whether `from module import name` is sure to work."""
    if module in STANDARD.split():
        return hasattr(__import__(module, fromlist=["_"]), name)
    return name in GRASS.get(module, "").split()


def walk(node: object) -> list[ast.AST]:
    """All nodes in a tree, or in a list of trees."""
    if isinstance(node, ast.AST):
        return [node, *walk([getattr(node, field, None) for field in node._fields])]
    return (
        [inner for part in node for inner in walk(part)]
        if isinstance(node, list)
        else []
    )


def is_literal(node: ast.expr) -> bool:
    """Whether an expression is made only of constants, lists and tuples, or is an empty dict."""
    if isinstance(node, ast.Dict):
        return not node.keys
    return all(
        isinstance(part, (ast.Constant, ast.List, ast.Tuple, ast.Load))
        for part in walk(node)
    )


def is_main_test(node: ast.expr) -> bool:
    """Whether an expression is `__name__ == "__main__"`."""
    parts = [
        getattr(part, "id", getattr(part, "value", type(part))) for part in walk(node)
    ]
    return parts == [ast.Compare, "__name__", ast.Load, ast.Eq, "__main__"]


class Script:
    """Follows the statements of a script in the order in which they would run."""

    def __init__(self) -> None:
        # Each name stands for the full name of what was imported, or for a function.
        self.names: dict[str, str | ast.FunctionDef] = {}

    def reaches_parser(self, statements: list[ast.stmt]) -> bool:
        """Whether the statements call the parser. They do nothing risky before that."""
        return any(self.follow(statement) for statement in statements)

    def follow(self, statement: ast.stmt) -> bool:
        """Take one statement into account, and say whether it calls the parser."""
        if isinstance(statement, ast.Import):
            for alias in statement.names:
                require(alias.name in GRASS or alias.name in STANDARD.split())
                top = alias.name.split(".")[0]
                self.names[alias.asname or top] = alias.name if alias.asname else top
        elif isinstance(statement, ast.ImportFrom):
            for alias in statement.names:
                require(
                    not statement.level and has_name(statement.module or "", alias.name)
                )
                self.names[alias.asname or alias.name] = (
                    f"{statement.module}.{alias.name}"
                )
        elif isinstance(statement, ast.FunctionDef):
            self.define(statement)
        elif isinstance(statement, ast.If):
            require(is_main_test(statement.test))
            return self.reaches_parser(statement.body)
        elif isinstance(statement, (ast.Assign, ast.Expr)):
            if isinstance(statement.value, ast.Call):
                return self.call(statement.value)
            require(is_literal(statement.value))
            for target in getattr(statement, "targets", []):
                require(isinstance(target, ast.Name) and target.id not in self.names)
        else:
            require(isinstance(statement, (ast.Global, ast.Pass)))
        return False

    def define(self, function: ast.FunctionDef) -> None:
        """Note a function. Its decorators, defaults and annotations are evaluated at once."""
        require(not function.decorator_list)
        harmless = (ast.Constant, ast.Load, ast.arg, ast.arguments)
        for node in walk([function.args, function.returns]):
            is_builtin = isinstance(node, ast.Name) and hasattr(builtins, node.id)
            require(is_builtin or isinstance(node, harmless))
        self.names[function.name] = function

    def call(self, call: ast.Call) -> bool:
        """Follow `parser()`, `main()` or `sys.exit(main())`. Each must lead to the parser."""
        callee = self.resolve(call.func)
        if callee == "sys.exit" and call.args and isinstance(call.args[0], ast.Call):
            return self.call(call.args[0])
        require(not call.args and not call.keywords)
        if isinstance(callee, ast.FunctionDef):
            require(not any(isinstance(node, ast.arg) for node in walk(callee.args)))
            # Calling a generator runs none of it.
            require(not any(isinstance(node, ast.Yield) for node in walk(callee)))
            require(self.reaches_parser(callee.body))
        else:
            require(callee in PARSERS)
        return True

    def resolve(self, node: ast.expr) -> str | ast.FunctionDef | None:
        """What a name, or a chain of attributes, stands for."""
        if isinstance(node, ast.Attribute):
            return f"{self.resolve(node.value)}.{node.attr}"
        return self.names.get(node.id) if isinstance(node, ast.Name) else None


def is_plain(path: str) -> bool:
    """Whether the script in this file is sure to reach the parser."""
    try:
        with open(path, "rb") as file:
            tree = compile(
                file.read(), path, "exec", ast.PyCF_ONLY_AST, dont_inherit=True
            )
        if not isinstance(tree, ast.Module):
            return False
        compile(tree, path, "exec", dont_inherit=True)
        return Script().reaches_parser(tree.body)
    except (
        Unsure,
        OSError,
        SyntaxError,
        ValueError,
        TypeError,
        RecursionError,
        MemoryError,
    ):
        return False


print(*(number for number, path in enumerate(sys.argv[1:]) if is_plain(path)))
