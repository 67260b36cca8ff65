//! Finds the tools that Python source calls.

use ruff_python_ast::visitor::{Visitor, walk_expr, walk_stmt};
use ruff_python_ast::{Expr, Stmt};

use super::syntax::{dotted, items, last_name, string};
use crate::package::name;

/// The endings of the names of functions that run a command.
const RUNNERS: &str = "_command Module find_program call Popen system run RunCommand check_output";

#[derive(Debug, Clone)]
pub struct Call {
    pub tool: String,
    /// It stands where a command does. Otherwise it is just a text shaped like a tool's name.
    pub is_certain: bool,
}

pub fn find(body: &[Stmt]) -> Vec<Call> {
    let mut finder = Finder(Vec::new());
    finder.visit_body(body);
    finder.0
}

struct Finder(Vec<Call>);

impl Finder {
    fn note(&mut self, tool: &str, is_certain: bool) {
        if name::is_tool_shaped(tool) {
            self.0.push(Call { tool: tool.to_owned(), is_certain });
        }
    }
}

impl<'a> Visitor<'a> for Finder {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        if !statement.as_expr_stmt().is_some_and(|one| one.value.is_string_literal_expr()) {
            walk_stmt(self, statement);
        }
    }

    fn visit_expr(&mut self, value: &'a Expr) {
        if let Some(text) = string(value) {
            self.note(text, false);
        } else if let Expr::Call(call) = value {
            if RUNNERS.split(' ').any(|runner| last_name(&call.func).ends_with(runner))
                && let Some(command) = call.arguments.args.first().and_then(leading_text)
            {
                self.note(command.split(' ').next().unwrap_or(""), true);
            }
            // PyGRASS's shortcuts and grass.tools: `r.stream_snap(...)`, `tools.r_stream_snap(...)`.
            let callee = dotted(&call.func);
            if callee.matches('.').count() == 1 {
                self.note(
                    &callee.strip_prefix("tools.").unwrap_or(&callee).replace('_', "."),
                    false,
                );
            }
        }
        walk_expr(self, value);
    }
}

/// The text with which a command starts, however the rest is put together.
fn leading_text(command: &Expr) -> Option<&str> {
    match command {
        Expr::List(_) | Expr::Tuple(_) => leading_text(items(command).first()?),
        Expr::BinOp(joined) => leading_text(&joined.left),
        Expr::Call(call) => leading_text(&call.func.as_attribute_expr()?.value),
        Expr::FString(text) => {
            // In f"r.in.{kind}" the name itself is put together.
            let start = &text.value.elements().next()?.as_literal()?.value;
            (start.contains(' ') || text.value.elements().count() == 1).then_some(start)
        }
        other => string(other),
    }
}
