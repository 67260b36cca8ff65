"""Compile the Python files that the arguments name, and look for names that they never define.

Each finding is printed as one line of JSON: the file's position among the arguments, the line, the
message, and whether the file is sure to fail. No file is run.
"""

import ast
import builtins
import importlib.util
import json
import symtable
import sys
import warnings
from collections.abc import Iterator

# GRASS's library adds `_` to the built-in names.
PREDEFINED = {*dir(builtins), "_", "WindowsError"}
DYNAMIC = {"exec", "globals", "locals", "vars", "builtins", "__builtins__"}


def scopes(table: symtable.SymbolTable) -> "Iterator[symtable.SymbolTable]":
    """The scope and all within it."""
    yield table
    for child in table.get_children():
        yield from scopes(child)


def undefined_names(table: symtable.SymbolTable) -> "set[str]":
    """The global names that the file reads, and that nothing in it binds."""
    read, bound = set(), set()
    for scope in scopes(table):
        for symbol in scope.get_symbols():
            if scope is table or symbol.is_global():
                if symbol.is_assigned() or symbol.is_imported():
                    bound.add(symbol.get_name())
                elif symbol.is_referenced():
                    read.add(symbol.get_name())
    return {name for name in read - bound - PREDEFINED if not name.startswith("__")}


def always_reached(tree: ast.Module) -> "Iterator[ast.AST]":
    """The nodes that are in no branch, loop or `try`, in the file and in the functions so called."""
    functions = {one.name: one for one in tree.body if isinstance(one, ast.FunctionDef)}
    queue: list[ast.AST] = list(tree.body)
    while queue:
        node = queue.pop()
        yield node
        if isinstance(node, ast.If) and "'__main__'" in ast.dump(node.test):
            queue.extend(node.body)
        elif isinstance(node, (ast.If, ast.IfExp, ast.While)):
            queue.append(node.test)
        elif isinstance(node, ast.For):
            queue.append(node.iter)
        elif isinstance(node, ast.BoolOp):
            queue.append(node.values[0])
        elif isinstance(node, (ast.AnnAssign, ast.Assert)):
            parts = [getattr(node, name, None) for name in ("value", "test")]
            queue.extend(filter(None, parts))
        elif isinstance(node, (ast.With, ast.withitem, ast.keyword)):
            queue.extend(ast.iter_child_nodes(node))
        elif not hasattr(node, "body") and not hasattr(node, "generators"):
            if not hasattr(node, "cases"):
                queue.extend(ast.iter_child_nodes(node))
            called = getattr(getattr(node, "func", None), "id", "")
            if called in functions:
                queue.extend(functions.pop(called).body)


def uses(nodes: "list[ast.AST]", name: str, table: symtable.SymbolTable) -> "list[int]":
    """The lines on which the nodes use the name, outside of functions that have their own."""
    inner = [scope for scope in scopes(table) if scope is not table]
    starts = {scope.get_lineno(): scope for scope in inner if name in scope.get_identifiers()}

    def is_global(line: int) -> bool:
        before = [start for start in starts if start <= line]
        return not before or starts[max(before)].lookup(name).is_global()

    lines = [one.lineno for one in nodes if isinstance(one, ast.Name) and one.id == name]
    return sorted(filter(is_global, lines))


def check(path: str) -> "Iterator[tuple[int, str, bool]]":
    """The file's faults."""
    with open(path, "rb") as file:
        source = file.read()
    try:
        compile(source, path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        message = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        yield getattr(error, "lineno", None) or 1, message, True
        return
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    words = {getattr(one, "id", None) or getattr(one, "name", None) for one in nodes}
    if words & {"*", "NameError", *DYNAMIC}:
        return
    table = symtable.symtable(importlib.util.decode_source(source), path, "exec")
    reached = list(always_reached(tree))
    for name in sorted(undefined_names(table)):
        sure = uses(reached, name, table)
        for line in (sure or uses(nodes, name, table))[:1]:
            yield line, f"{name} is neither imported nor defined", bool(sure)


warnings.simplefilter("ignore")
for position, argument in enumerate(sys.argv[1:]):
    for finding in check(argument):
        print("gem: " + json.dumps([position, *finding]))
