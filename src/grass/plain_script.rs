//! Tells, without running it, that a Python script will reach GRASS's parser. Such a script is
//! called plain: it compiles, and does nothing before the parser that could fail, print or wait.

use std::collections::{HashMap, HashSet};
use std::str::SplitWhitespace;

use ruff_python_ast::name::UnqualifiedName;
use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::token::TokenKind;
use ruff_python_ast::{Expr, ExprCall, PythonVersion, Stmt, StmtFor, StmtFunctionDef, StmtWhile};
use ruff_python_parser::{Mode, ParseOptions};

use crate::package::python::syntax::{self, is_main_test};

/// The modules that every Python 3 and GRASS 8 have and that import in silence. Each line has a
/// module, and then names that can be imported from it.
const MODULES: &str = "\
    __future__ absolute_import annotations division print_function unicode_literals
    argparse\n atexit\n csv\n fnmatch\n json\n operator\n re\n shutil\n string\n sys\n uuid\n warnings
    collections Counter OrderedDict defaultdict namedtuple
    copy copy deepcopy
    datetime date datetime time timedelta
    functools partial reduce
    glob glob
    io BytesIO StringIO
    itertools chain combinations product
    math atan atan2 ceil cos degrees exp floor log pi radians sin sqrt tan
    multiprocessing Pool Process cpu_count
    os path
    os.path abspath basename dirname exists isfile join splitext
    pathlib Path
    random randint random
    subprocess PIPE Popen
    tempfile NamedTemporaryFile mkstemp
    time sleep time
    typing Any Dict List Optional Tuple Union
    grass script
    grass.exceptions CalledModuleError ParameterError ScriptError
    grass.script core db mapcalc parse_key_val parser raster run_command utils vector
    grass.script.core fatal message overwrite parse_command parser read_command run_command warning
    grass.script.utils decode encode parse_key_val separator try_remove try_rmdir";
const BUILTIN_TYPES: [&str; 9] =
    ["bool", "bytes", "dict", "float", "int", "list", "object", "str", "tuple"];

pub fn is_plain(text: &str) -> bool {
    let declares_other_encoding = |line: &str| line.contains("coding") && !line.contains("utf-8");
    if text.len() > 1 << 18
        || text.contains(['\0', '\u{fffd}'])
        || text.lines().take(2).any(declares_other_encoding)
    {
        return false;
    }
    syntax::with_stack_for(text, || {
        let options = ParseOptions::from(Mode::Module).with_target_version(PythonVersion::PY37);
        let parsed = ruff_python_parser::parse_unchecked(text, options).try_into_module();
        parsed.filter(|parsed| parsed.has_no_syntax_errors()).is_some_and(|parsed| {
            let is_rare =
                |kind| matches!(kind, TokenKind::Async | TokenKind::Await | TokenKind::Nonlocal);
            let has_rare_keyword = parsed.tokens().iter().any(|token| is_rare(token.kind()));
            let mut scopes = Scopes { text, is_valid: !has_rare_keyword, ..Scopes::default() };
            scopes.visit_body(parsed.suite());
            scopes.is_valid && Start { text, ..Start::default() }.run(parsed.suite()) == Some(true)
        })
    })
}

/// Looks for the errors that Python finds after parsing, such as `return` outside a function.
#[derive(Clone, Copy, Default)]
struct Scopes<'a> {
    text: &'a str,
    /// Where the enclosing function starts.
    function: Option<usize>,
    in_loop: bool,
    has_docstring: bool,
    /// Whether a statement has come that must not precede an import from `__future__`.
    has_code: bool,
    is_valid: bool,
}

impl<'a> StatementVisitor<'a> for Scopes<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let outer = *self;
        self.has_code = true;
        let is_valid = match statement {
            Stmt::FunctionDef(function) => {
                (self.function, self.in_loop) = (Some(function.range.start().into()), false);
                let names: HashSet<_> =
                    function.parameters.iter().map(|one| one.name().as_str()).collect();
                names.len() == function.parameters.len()
            }
            Stmt::ClassDef(_) => {
                (self.function, self.in_loop) = (None, false);
                true
            }
            Stmt::For(StmtFor { orelse, .. }) | Stmt::While(StmtWhile { orelse, .. }) => {
                // An `else` is outside the loop. It is rare, so such a script is just run.
                self.in_loop = true;
                orelse.is_empty()
            }
            Stmt::Global(global) => {
                let before = &self.text[self.function.unwrap_or(0)..global.range.start().into()];
                let mut words = before.split(|c: char| !c.is_alphanumeric() && c != '_');
                !words.any(|word| global.names.iter().any(|name| name == word))
            }
            Stmt::ImportFrom(import) if import.module.as_deref() == Some("__future__") => {
                self.has_code = outer.has_code;
                !outer.has_code
            }
            Stmt::Expr(docstring) if docstring.value.is_string_literal_expr() => {
                (self.has_code, self.has_docstring) = (outer.has_code || outer.has_docstring, true);
                true
            }
            Stmt::ImportFrom(import) => import.names.iter().all(|alias| &alias.name != "*"),
            Stmt::Try(block) => block.handlers.iter().rev().skip(1).all(|handler| {
                handler.as_except_handler().is_some_and(|handler| handler.type_.is_some())
            }),
            Stmt::Return(_) => self.function.is_some(),
            Stmt::Break(_) | Stmt::Continue(_) => self.in_loop,
            _ => true,
        };
        self.is_valid &= is_valid;
        walk_stmt(self, statement);
        (self.function, self.in_loop) = (outer.function, outer.in_loop);
    }
}

/// Follows the statements in the order in which they would run. Its methods say whether the parser
/// is called, or give `None` if only running the script can tell.
#[derive(Default)]
struct Start<'a> {
    text: &'a str,
    /// The full name of what each name was imported as.
    imports: HashMap<&'a str, String>,
    functions: HashMap<&'a str, &'a StmtFunctionDef>,
}

impl<'a> Start<'a> {
    fn run(&mut self, body: &'a [Stmt]) -> Option<bool> {
        body.iter().map(|one| self.step(one)).find(|end| *end != Some(false)).unwrap_or(Some(false))
    }

    fn step(&mut self, statement: &'a Stmt) -> Option<bool> {
        let is_harmless = match statement {
            Stmt::Import(import) => import.names.iter().all(|alias| {
                let top = alias.name.split('.').next().unwrap_or("");
                let (name, module) =
                    alias.asname.as_deref().map_or((top, top), |name| (name, &alias.name));
                self.imports.insert(name, module.to_owned());
                self.is_new(name) && names_in(&alias.name).is_some()
            }),
            Stmt::ImportFrom(import) => import.names.iter().all(|alias| {
                let (name, module) = (
                    alias.asname.as_ref().unwrap_or(&alias.name),
                    import.module.as_deref().unwrap_or(""),
                );
                self.imports.insert(name, format!("{module}.{}", alias.name));
                import.level == 0
                    && self.is_new(name)
                    && names_in(module)
                        .is_some_and(|mut names| names.any(|known| &alias.name == known))
            }),
            Stmt::FunctionDef(function) => {
                let parameters = &function.parameters;
                let mut evaluated = parameters
                    .iter()
                    .flat_map(|one| [one.default(), one.annotation()])
                    .flatten()
                    .chain(function.returns.as_deref());
                let is_type = |value: &Expr| {
                    value.as_name_expr().is_some_and(|name| BUILTIN_TYPES.contains(&&*name.id))
                };
                self.functions.insert(&function.name, function);
                self.imports.remove(function.name.as_str());
                function.decorator_list.is_empty()
                    && evaluated.all(|value| is_literal(value) || is_type(value))
            }
            Stmt::If(block) if is_main_test(&block.test) => return self.run(&block.body),
            Stmt::Expr(one) => return self.evaluate(&one.value),
            Stmt::Assign(assign) if assign.value.is_call_expr() => {
                return self.evaluate(&assign.value);
            }
            Stmt::Assign(assign) => {
                is_literal(&assign.value)
                    && assign.targets.iter().all(|target| {
                        target.as_name_expr().is_some_and(|name| {
                            self.is_new(&name.id) && !self.imports.contains_key(&*name.id)
                        })
                    })
            }
            other => other.is_global_stmt() || other.is_pass_stmt(),
        };
        is_harmless.then_some(false)
    }

    fn is_new(&self, name: &str) -> bool {
        name != "__name__" && !self.functions.contains_key(name)
    }

    /// A call must be `parser()`, or `main()` or `sys.exit(main())` with a `main` that calls it.
    fn evaluate(&mut self, value: &'a Expr) -> Option<bool> {
        let Expr::Call(ExprCall { func, arguments, .. }) = value else {
            return is_literal(value).then_some(false);
        };
        let path = UnqualifiedName::from_expr(func)?.to_string();
        let (first, rest) = path.split_at(path.find('.').unwrap_or(path.len()));
        let imported = self.imports.get(first).map(|name| format!("{name}{rest}"));
        let calls_parser = match (imported.as_deref(), &*arguments.args) {
            (Some("sys.exit"), [inner]) => self.evaluate(inner)?,
            _ if !arguments.is_empty() => false,
            (Some(name), _) => ["grass.script.parser", "grass.script.core.parser"].contains(&name),
            (None, _) => {
                // Taking it out ends a recursion. Calling a generator runs none of it.
                let function = self.functions.remove(&*path)?;
                let is_generator = self.text[function.range].contains("yield");
                !is_generator && function.parameters.is_empty() && self.run(&function.body)?
            }
        };
        calls_parser.then_some(true)
    }
}

/// The names that can be imported from a module, if the module is a known one.
fn names_in(module: &str) -> Option<SplitWhitespace<'static>> {
    let mut lines = MODULES.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next() == Some(module)).then_some(words))
}

fn is_literal(value: &Expr) -> bool {
    match value {
        Expr::List(list) => list.iter().all(is_literal),
        Expr::Tuple(tuple) => tuple.iter().all(is_literal),
        Expr::Dict(dict) => dict.is_empty(),
        other => other.is_literal_expr(),
    }
}

#[cfg(test)]
mod tests {
    use super::is_plain;

    #[test]
    fn anything_that_could_fail_before_the_parser_needs_a_run() {
        let script = |before: &str| {
            format!(
                "import sys, grass.script as gs\n{before}\ndef main():\n  o = gs.parser()\nif __name__ == '__main__':\n  sys.exit(main())\n"
            )
        };
        for harmless in [
            "",
            "from os import path",
            "A = [1, ('b',)]",
            "def f(a: int = 1):\n  global b\n  return b",
        ] {
            assert!(is_plain(&script(harmless)), "{harmless}");
        }
        let deep = format!("a = {}1", "-".repeat(200_000));
        let risky = "import numpy|from os import absent|from sys import sys|print(1)|gs = 1|@a\ndef f(): 1|def f(a=b): 1|\
            def f(): print 1|def f(a, a): 1|def f(): break|def f(a): global a|from __future__ import division|\
            def f():\n  for a in b: 1\n  else: break|def f(): await a|def f():\n  class A: return";
        for before in risky.split('|').chain([&*deep]) {
            assert!(!is_plain(&script(before)), "{before:.50}");
        }
    }
}
