//! Reads what a Python file in a folder of tests defines and imports, without running it.

use std::collections::HashSet;

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{Expr, Stmt};

use crate::package::python::syntax;

#[derive(Default)]
pub struct Outline {
    /// The functions outside of classes whose names start with `test`.
    pub test_functions: Vec<String>,
    /// The file calls all of those functions itself, so they may be the helpers of its tests.
    pub calls_test_functions: bool,
    pub classes: Vec<Class>,
    /// Each part of each name that it imports.
    pub imports: HashSet<String>,
    /// It has the function through which a module adds tests to unittest's, such as doctests.
    pub has_load_tests: bool,
    pub has_main_block: bool,
    /// Running it does more than define things.
    pub is_program: bool,
    depth: usize,
}

pub struct Class {
    pub name: String,
    pub bases: Vec<String>,
    pub has_tests: bool,
}

impl Outline {
    pub fn read(text: &str) -> Self {
        let mut outline = Self::default();
        syntax::parse(text, |body| {
            outline.visit_body(body);
            outline.has_main_block =
                body.iter().filter_map(Stmt::as_if_stmt).any(|one| syntax::is_main_test(&one.test));
            outline.is_program = outline.has_main_block || body.iter().any(is_action);
        });
        let is_called = |name: &String| text.matches(&format!("{name}(")).count() > 1;
        outline.calls_test_functions = outline.test_functions.iter().all(is_called);
        outline
    }
}

impl StatementVisitor<'_> for Outline {
    fn visit_stmt(&mut self, statement: &Stmt) {
        let parts = |name: &str| name.split('.').map(str::to_owned).collect::<Vec<_>>();
        match statement {
            Stmt::Import(import) => {
                self.imports.extend(import.names.iter().flat_map(|alias| parts(&alias.name)));
            }
            Stmt::ImportFrom(import) => {
                self.imports.extend(import.module.iter().flat_map(|name| parts(name)));
                // `from grass.gunittest.main import test` does not import a file `test.py`.
                let names = import.names.iter().map(|alias| alias.name.to_string());
                self.imports.extend(names.filter(|name| name != "test"));
            }
            Stmt::FunctionDef(function) if self.depth == 0 => {
                self.has_load_tests |= function.name.as_str() == "load_tests";
                self.test_functions.extend(is_test(statement).then(|| function.name.to_string()));
            }
            Stmt::ClassDef(class) if self.depth == 0 => {
                let bases = class.bases().iter().map(syntax::last_name);
                self.classes.push(Class {
                    name: class.name.to_string(),
                    bases: bases.filter(|name| *name != "object").map(str::to_owned).collect(),
                    has_tests: class.body.iter().any(is_test),
                });
            }
            _ => {}
        }
        let step = usize::from(statement.is_function_def_stmt() || statement.is_class_def_stmt());
        self.depth += step;
        walk_stmt(self, statement);
        self.depth -= step;
    }
}

fn is_test(statement: &Stmt) -> bool {
    statement.as_function_def_stmt().is_some_and(|function| function.name.starts_with("test"))
}

fn is_action(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(one) => match &*one.value {
            Expr::Call(call) => !syntax::dotted(&call.func).starts_with("sys.path."),
            _ => false,
        },
        Stmt::Assert(_) | Stmt::Raise(_) | Stmt::For(_) | Stmt::While(_) | Stmt::With(_) => true,
        Stmt::If(one) => one.body.iter().any(is_action),
        Stmt::Try(one) => one.body.iter().any(is_action),
        _ => false,
    }
}
