//! Decides the tests with which Python code asks about the system and about Python's version.

use std::env::consts::OS;

use ruff_python_ast::{BoolOp, CmpOp, Expr, ExprCompare, UnaryOp};

use super::syntax::{dotted, integer, items, last_name, string};

/// A set of versions of Python 3. Bit `n` stands for 3.`n`.
pub type Pythons = u32;
/// GRASS 8 needs at least 3.6.
pub const ALL: Pythons = !0 << 6;

/// The versions in which `test` can be true on this system, and those in which it can be false.
pub fn outcomes(test: &Expr) -> (Pythons, Pythons) {
    match test {
        Expr::UnaryOp(not) if not.op == UnaryOp::Not => {
            let (yes, no) = outcomes(&not.operand);
            (no, yes)
        }
        Expr::BoolOp(joined) => {
            let join = |(yes, no), (next_yes, next_no)| match joined.op {
                BoolOp::And => (yes & next_yes, no | next_no),
                BoolOp::Or => (yes | next_yes, no & next_no),
            };
            joined.values.iter().map(outcomes).reduce(join).unwrap_or((ALL, ALL))
        }
        _ => decide(test).map_or((ALL, ALL), |yes| (yes & ALL, !yes & ALL)),
    }
}

fn decide(test: &Expr) -> Option<Pythons> {
    let always = |is_true: bool| if is_true { ALL } else { 0 };
    match test {
        Expr::BooleanLiteral(literal) => Some(always(literal.value)),
        Expr::Compare(test) => about_system(test).map(always).or_else(|| about_version(test)),
        Expr::Call(call) if last_name(&call.func) == "startswith" => {
            let value = system_value(&call.func.as_attribute_expr()?.value)?;
            let mut starts = items(call.arguments.args.first()?).into_iter().filter_map(string);
            Some(always(starts.any(|start| value.starts_with(start))))
        }
        _ => match last_name(test) {
            "TYPE_CHECKING" | "PY2" => Some(0),
            "PY3" => Some(ALL),
            _ => None,
        },
    }
}

fn system_value(value: &Expr) -> Option<&'static str> {
    let [platform, name, system] = match OS {
        "windows" => ["win32", "nt", "Windows"],
        "macos" => ["darwin", "posix", "Darwin"],
        _ => [OS, "posix", "Linux"],
    };
    match dotted(value.as_call_expr().map_or(value, |call| &call.func)).as_str() {
        "sys.platform" => Some(platform),
        "os.name" => Some(name),
        "platform.system" => Some(system),
        _ => None,
    }
}

fn about_system(test: &ExprCompare) -> Option<bool> {
    let ([operator], [right]) = (&*test.ops, &*test.comparators) else { return None };
    let matches = match system_value(&test.left) {
        Some(value) => {
            let texts: Option<Vec<&str>> = items(right).into_iter().map(string).collect();
            texts?.contains(&value)
        }
        None => system_value(right)?.contains(string(&test.left)?),
    };
    Some(matches == matches!(operator, CmpOp::Eq | CmpOp::In))
}

fn about_version(test: &ExprCompare) -> Option<Pythons> {
    let ([operator], [right]) = (&*test.ops, &*test.comparators) else { return None };
    let (whole, parts) = match &*test.left {
        Expr::Subscript(part) => match &*part.slice {
            Expr::Slice(slice) => (&*part.value, 0..integer(slice.upper.as_ref()?)?),
            index => (&*part.value, integer(index)?..integer(index)?.saturating_add(1)),
        },
        Expr::Attribute(part) if part.attr.as_str() == "major" => (&*part.value, 0..1),
        Expr::Attribute(part) if part.attr.as_str() == "minor" => (&*part.value, 1..2),
        whole => (whole, 0..3),
    };
    let limit: Option<Vec<u32>> = items(right).into_iter().map(integer).collect();
    let limit = limit.filter(|_| last_name(whole) == "version_info")?;
    (0..Pythons::BITS).try_fold(0, |found, minor| {
        let version = [3, minor, 0];
        let order = version.get(parts.start as usize..parts.end as usize)?.cmp(&limit);
        let holds = match operator {
            CmpOp::Eq => order.is_eq(),
            CmpOp::NotEq => order.is_ne(),
            CmpOp::Lt => order.is_lt(),
            CmpOp::LtE => order.is_le(),
            CmpOp::Gt => order.is_gt(),
            CmpOp::GtE => order.is_ge(),
            _ => return None,
        };
        Some(found | Pythons::from(holds) << minor)
    })
}
