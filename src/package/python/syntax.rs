//! Parses Python source, and reads the simple expressions that several readers look for.

use ruff_python_ast::name::UnqualifiedName;
use ruff_python_ast::{CmpOp, Expr, Stmt};
use ruff_python_parser::{Mode, ParseOptions};
use ruff_text_size::Ranged;

/// How much of a file is parsed. Larger files are mostly data.
const MAX_BYTES: usize = 1 << 20;

/// Gives `read` the statements of `text`. The parser recovers from errors, so Python 2 is read too.
pub fn parse<T>(text: &str, read: impl FnOnce(&[Stmt]) -> T) -> T {
    let text = &text[..text.floor_char_boundary(MAX_BYTES)];
    with_stack_for(text, || {
        let parsed = ruff_python_parser::parse_unchecked(text, ParseOptions::from(Mode::Module));
        read(parsed.syntax().as_module().map_or(&[], |module| &module.body))
    })
}

/// A syntax tree can be as deep as its text is long, and it is walked by recursion.
pub fn with_stack_for<T>(text: &str, work: impl FnOnce() -> T) -> T {
    let bytes = text.len() * if cfg!(debug_assertions) { 2048 } else { 512 };
    stacker::maybe_grow(bytes, (1 << 20) + bytes, work)
}

/// Where the first statement starts that is neither the docstring nor an import from `__future__`.
pub fn start_of_code(text: &str) -> Option<usize> {
    let is_preamble = |(at, statement): &(usize, &Stmt)| match statement {
        Stmt::Expr(one) => *at == 0 && one.value.is_string_literal_expr(),
        Stmt::ImportFrom(import) => import.module.as_deref() == Some("__future__"),
        _ => false,
    };
    parse(text, |body| {
        Some(body.iter().enumerate().find(|one| !is_preamble(one))?.1.start().into())
    })
}

/// A name such as `sys.path.append`; empty for any other expression.
pub fn dotted(value: &Expr) -> String {
    UnqualifiedName::from_expr(value).map(|name| name.to_string()).unwrap_or_default()
}

/// The last part of a function's name, such as `append`.
pub fn last_name(function: &Expr) -> &str {
    match function {
        Expr::Name(name) => &name.id,
        Expr::Attribute(attribute) => &attribute.attr,
        _ => "",
    }
}

pub fn string(value: &Expr) -> Option<&str> {
    value.as_string_literal_expr().map(|literal| literal.value.to_str())
}

pub fn integer(value: &Expr) -> Option<u32> {
    value.as_number_literal_expr()?.value.as_int()?.as_u16().map(u32::from)
}

/// The items of a list, a tuple or a set, or the keys of a dictionary. Any other value is one item.
pub fn items(value: &Expr) -> Vec<&Expr> {
    match value {
        Expr::List(list) => list.iter().collect(),
        Expr::Tuple(tuple) => tuple.iter().collect(),
        Expr::Set(set) => set.iter().collect(),
        Expr::Dict(dictionary) => dictionary.iter_keys().flatten().collect(),
        other => vec![other],
    }
}

/// Whether this is `__name__ == "__main__"`.
pub fn is_main_test(test: &Expr) -> bool {
    let Expr::Compare(test) = test else { return false };
    test.left.as_name_expr().is_some_and(|name| name.id == "__name__")
        && matches!((&*test.ops, &*test.comparators), ([CmpOp::Eq], [text]) if string(text) == Some("__main__"))
}
