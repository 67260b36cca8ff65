"""Find the faults of Python scripts that their start does not show.

`compile FILE...` compiles the files and looks for names that they never define. It runs none.

`import SCRIPT OWN OPTIONS FLAGS FOLDER...` tries the imports of an installed script, most of which
come after `parser()`, and looks up what it takes from them and from the parser. OWN has the names of
the package's modules, and the folders hold those that are installed. Each list is joined by commas.

Each finding is one line of JSON: the file's position among the files, the line, the message, and
whether the file is sure to fail.
"""

import ast
import builtins
import importlib.util
import json
import os
import symtable
import sys
import warnings
from collections.abc import Iterator
from inspect import ismodule

# GRASS's library adds `_` to the built-in names.
PREDEFINED = {*dir(builtins), "_", "WindowsError"}
# A file with one of these may define names, or do without them, in ways that its text hides.
DYNAMIC = {"*", "NameError", "exec", "globals", "locals", "vars", "builtins"}


def is_main_block(node: ast.AST) -> bool:
    """Whether the node is `if __name__ == "__main__"`."""
    test = ast.dump(node.test) if isinstance(node, ast.If) else ""
    return "'__main__'" in test and "[Eq()]" in test


def until_exit(body: "list[ast.stmt]") -> "Iterator[ast.stmt]":
    """The statements up to the first that is likely to end the function or the program."""
    for node in body:
        yield node
        called = getattr(getattr(node, "value", None), "func", None)
        ends = getattr(called, "attr", "") in ("exit", "fatal")
        if ends or is_main_block(node) or isinstance(node, (ast.Return, ast.Raise)):
            return


def always_reached(tree: ast.Module) -> "Iterator[ast.AST]":
    """The nodes that are in no branch, loop or `try` for errors, in the file and in the functions so called."""
    functions = {one.name: one for one in tree.body if isinstance(one, ast.FunctionDef)}
    queue: list[ast.AST] = list(until_exit(tree.body))
    while queue:
        node = queue.pop()
        yield node
        if isinstance(node, ast.If) and is_main_block(node):
            queue.extend(until_exit(node.body))
        elif isinstance(node, (ast.If, ast.IfExp, ast.While, ast.Assert)):
            queue.append(node.test)
        elif isinstance(node, ast.For):
            queue.append(node.iter)
        elif isinstance(node, ast.BoolOp):
            queue.append(node.values[0])
        elif isinstance(node, ast.AnnAssign):
            queue.extend(filter(None, [node.value]))
        elif isinstance(node, ast.With):
            queue.extend([*node.items, *until_exit(node.body)])
        elif isinstance(node, ast.Try):
            caught = {getattr(one.type, "id", None) for one in node.handlers}
            queue.extend(
                until_exit(node.body if caught <= {"KeyboardInterrupt"} else [])
            )
        elif not {"body", "generators", "cases"} & set(node._fields):
            queue.extend(ast.iter_child_nodes(node))
            called = getattr(getattr(node, "func", None), "id", "")
            if called in functions:
                queue.extend(until_exit(functions.pop(called).body))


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


def uses(nodes: "list[ast.AST]", name: str, table: symtable.SymbolTable) -> "list[int]":
    """The lines on which the nodes use the name, outside of functions that have their own."""
    inner = [scope for scope in scopes(table) if scope is not table]
    starts = {one.get_lineno(): one for one in inner if name in one.get_identifiers()}

    def is_global(line: int) -> bool:
        before = [start for start in starts if start <= line]
        return not before or starts[max(before)].lookup(name).is_global()

    names = [one for one in nodes if isinstance(one, ast.Name) and one.id == name]
    return sorted(filter(is_global, (one.lineno for one in names)))


def check_source(path: str) -> "Iterator[tuple[int, str, bool]]":
    """The file's syntax error, or else its undefined names."""
    with open(path, "rb") as file:
        source = file.read()
    try:
        compile(source, path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        message = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        yield getattr(error, "lineno", None) or 1, message, True
        return
    try:
        tree = ast.parse(source)
        text = importlib.util.decode_source(source)
        table = symtable.symtable(text, path, "exec")
    except (SyntaxError, ValueError, RecursionError):
        # These readers have limits that the compiler lacks.
        return
    nodes = list(ast.walk(tree))
    words = {getattr(one, "id", None) or getattr(one, "name", None) for one in nodes}
    if words & DYNAMIC:
        return
    reached = list(always_reached(tree))
    for name in sorted(undefined_names(table)):
        sure = uses(reached, name, table)
        for line in (sure or uses(nodes, name, table))[:1]:
            yield line, f"{name} is neither imported nor defined", bool(sure)


def imports(body: "list[ast.stmt]") -> "Iterator[ast.stmt]":
    """The imports that run whenever the function or the file around them does."""
    for node in body:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            yield node
        elif isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.With)) or (
            isinstance(node, ast.If) and is_main_block(node)
        ):
            yield from imports(node.body)


def check_imports(
    tree: ast.Module, own: "list[str]", namespace: "dict[str, object]"
) -> "Iterator[tuple[int, str, bool]]":
    """The imports that fail. A distribution that Python lacks is another check's to report."""
    reached = set(always_reached(tree))
    for node in imports(tree.body):
        try:
            exec(compile(ast.Module([node], []), sys.argv[0], "exec"), namespace)  # noqa: S102
        except ModuleNotFoundError as error:
            top = (error.name or "").split(".")[0]
            if top in own:
                advice = "the package has it, so its build file must install it"
                yield node.lineno, f"at an import: {error}; {advice}", True
            elif top in sys.modules:
                yield node.lineno, f"at an import: {error}", node in reached
        except (ImportError, NameError) as error:
            message = f"at an import: {type(error).__name__}: {error}"
            yield node.lineno, message, node in reached
        except (Exception, SystemExit):  # noqa: BLE001, S112
            # The module may need something that the script prepares, such as a display.
            continue


def check_calls(
    tree: ast.Module, namespace: "dict[str, object]"
) -> "Iterator[tuple[int, str, bool]]":
    """The functions that the script is sure to call, and that their modules lack."""
    nodes = list(ast.walk(tree))
    stores = [one for one in nodes if isinstance(getattr(one, "ctx", None), ast.Store)]
    bound = {getattr(one, "id", None) or getattr(one, "attr", None) for one in stores}
    bound |= {one.arg for one in nodes if isinstance(one, ast.arg)}
    imported = [one.asname or one.name for one in nodes if isinstance(one, ast.alias)]
    for node in always_reached(tree):
        called = getattr(node, "func", None)
        if isinstance(called, ast.Attribute) and isinstance(called.value, ast.Name):
            name, module = called.value.id, namespace.get(called.value.id)
            is_clear = imported.count(name) == 1 and not {name, called.attr} & bound
            if is_clear and ismodule(module) and not hasattr(module, called.attr):
                message = f"at a call: {module.__name__} has no {called.attr}"
                yield called.lineno, message, True


def check_keys(
    tree: ast.Module, declared: "dict[str, str]"
) -> "Iterator[tuple[int, str, bool]]":
    """The options and flags that the script is sure to read, and that its header lacks."""
    nodes = list(ast.walk(tree))
    reads = {one for one in nodes if isinstance(one, ast.Subscript)}
    reads = {one for one in reads if isinstance(one.ctx, ast.Load)}
    holders = {one.value for one in reads}
    for name, keys in declared.items():
        # A script that does anything else with the table may add to it.
        others = [one for one in nodes if getattr(one, "id", None) == name]
        if len(set(others) - holders) != 1 or not is_from_parser(nodes, name):
            continue
        for node in reads.intersection(always_reached(tree)):
            key = getattr(node.slice, "value", None)
            is_its = getattr(node.value, "id", None) == name and isinstance(key, str)
            if is_its and key not in keys.split(","):
                message = f"at {name}[{key!r}], which its header does not declare"
                yield node.lineno, message, True


def is_from_parser(nodes: "list[ast.AST]", name: str) -> bool:
    """Whether an assignment gives the name a result of `parser()`."""
    texts = [ast.dump(one) for one in nodes if isinstance(one, ast.Assign)]
    return any("'parser'" in text and f"'{name}'" in text for text in texts)


def report(position: int, findings: "Iterator[tuple[int, str, bool]]") -> None:
    """Print the findings on lines of their own, whatever an imported module prints."""
    for finding in findings:
        print("\ngem: " + json.dumps([position, *finding]), flush=True)


warnings.simplefilter("ignore")
mode, *arguments = sys.argv[1:]
if mode == "compile":
    for position, argument in enumerate(arguments):
        report(position, check_source(argument))
else:
    script, own_modules, options, flags, *folders = arguments
    sys.path.extend(folders)
    sys.argv = [script]
    with open(script, "rb") as source_file:
        script_tree = ast.parse(source_file.read())
    modules: "dict[str, object]" = {}
    report(0, check_imports(script_tree, own_modules.split(","), modules))
    report(0, check_calls(script_tree, modules))
    report(0, check_keys(script_tree, {"options": options, "flags": flags}))
    # An imported module may have started a thread that never ends.
    os._exit(0)
