//! Judges from a `try` statement's handlers whether a script can go on when an import fails.

use std::collections::{HashMap, HashSet};

use ruff_python_ast::visitor::{Visitor, walk_expr, walk_stmt};
use ruff_python_ast::{ExceptHandler, Expr, Stmt, StmtTry, UnaryOp};
use ruff_text_size::{Ranged, TextSize};

use super::module::Necessity;
use super::syntax::{integer, is_main_test, items, last_name};

/// What the whole of one file shows about its handlers.
#[derive(Default)]
pub struct Handlers<'a> {
    /// The file's functions that end the program.
    fatal_functions: HashSet<&'a str>,
    /// The variables in a test such as `if not has_pandas: fatal()`. The value is `Needed` if every
    /// run makes that test.
    checked: HashMap<&'a str, Necessity>,
    last_use: HashMap<&'a str, TextSize>,
    /// The statement that is being visited is not part of every run.
    is_conditional: bool,
}

/// The body of the handler that a failed import reaches.
pub fn of_import_error(block: &StmtTry) -> Option<&[Stmt]> {
    block.handlers.iter().find_map(|ExceptHandler::ExceptHandler(handler)| {
        let kinds = handler.type_.as_deref().map(items);
        kinds.is_none_or(|all| all.into_iter().any(is_import_error)).then_some(&*handler.body)
    })
}

pub fn is_import_error(kind: &Expr) -> bool {
    let kinds = ["ImportError", "ModuleNotFoundError", "Exception", "BaseException"];
    kinds.contains(&last_name(kind))
}

impl<'a> Handlers<'a> {
    pub fn of(body: &'a [Stmt]) -> Self {
        let mut handlers = Self::default();
        for function in body.iter().filter_map(Stmt::as_function_def_stmt) {
            if function.name.as_str() != "main"
                && function.body.iter().any(|one| handlers.exits(one))
            {
                handlers.fatal_functions.insert(&function.name);
            }
        }
        handlers.visit_body(body);
        handlers
    }

    /// The most that an import in the body of `block` can be needed.
    pub fn limit(&self, block: &StmtTry) -> Necessity {
        let Some(handler) = of_import_error(block) else { return Necessity::AtStart };
        if self.gives_up(handler) {
            return Necessity::AtStart;
        }
        let assigned = handler.iter().filter_map(Stmt::as_assign_stmt).flat_map(|one| &one.targets);
        let checked = assigned.filter_map(|variable| self.checked.get(last_name(variable))).max();
        // The handler only prints a message, and the script uses the module regardless.
        let aliases = block.body.iter().flat_map(|statement| match statement {
            Stmt::Import(import) => &import.names[..],
            Stmt::ImportFrom(import) => &import.names[..],
            _ => &[],
        });
        let mut names =
            aliases.filter_map(|one| one.asname.as_ref().unwrap_or(&one.name).split('.').next());
        let is_used = handler.iter().all(Stmt::is_expr_stmt)
            && names.any(|name| self.last_use.get(name).is_some_and(|at| *at > block.end()));
        checked.copied().unwrap_or(if is_used { Necessity::Useful } else { Necessity::Optional })
    }

    fn gives_up(&self, body: &[Stmt]) -> bool {
        let fails = |statement: &Stmt| {
            let status = statement.as_return_stmt().and_then(|one| integer(one.value.as_ref()?));
            status.is_some_and(|status| status != 0)
        };
        body.iter().any(|statement| self.exits(statement) || fails(statement))
    }

    fn exits(&self, statement: &Stmt) -> bool {
        let call = statement.as_expr_stmt().and_then(|one| one.value.as_call_expr());
        statement.is_raise_stmt()
            || call.map(|call| last_name(&call.func)).is_some_and(|name| {
                ["fatal", "exit", "_exit", "quit"].contains(&name)
                    || self.fatal_functions.contains(name)
            })
    }

    fn note_check(&mut self, test: &'a Expr, necessity: Necessity) {
        let variable = match test {
            Expr::UnaryOp(not) if not.op == UnaryOp::Not => last_name(&not.operand),
            Expr::Compare(test) => last_name(&test.left),
            Expr::BoolOp(joined) => {
                return joined
                    .values
                    .iter()
                    .for_each(|one| self.note_check(one, Necessity::Useful));
            }
            other => last_name(other),
        };
        if !variable.is_empty() {
            let known = self.checked.entry(variable).or_insert(necessity);
            *known = necessity.max(*known);
        }
    }
}

impl<'a> Visitor<'a> for Handlers<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        let outer = self.is_conditional;
        match statement {
            Stmt::FunctionDef(function) => self.is_conditional = function.name.as_str() != "main",
            Stmt::If(block) if !is_main_test(&block.test) => {
                if self.gives_up(&block.body) {
                    self.note_check(
                        &block.test,
                        if outer { Necessity::Useful } else { Necessity::Needed },
                    );
                }
                self.is_conditional = true;
            }
            _ => {}
        }
        walk_stmt(self, statement);
        self.is_conditional = outer;
    }

    fn visit_expr(&mut self, value: &'a Expr) {
        if let Expr::Name(name) = value {
            self.last_use.insert(&name.id, name.start());
        }
        walk_expr(self, value);
    }
}
