//! From a term to its value, with Python's rules for numbers.

use grass_kit::Result;

use super::{MAX_LENGTH, Piece, Scope, Term, Value};

const TOO_LARGE: &str = "A number is too large";

pub(super) fn value(term: &Term, scope: &Scope) -> Result<Value> {
    let variable = |name: &str| scope.get(name).ok_or(format!("Variable <{name}> has no value"));
    let single = |term| match value(term, scope)? {
        Value::List(_) => Err("A list cannot hold a list".into()),
        item => Ok(item),
    };
    let result = match term {
        Term::Constant(constant) => constant.clone(),
        Term::Variable(name) => variable(name)?.clone(),
        Term::Text(pieces) => {
            let fill = |piece: &Piece| match piece {
                Piece::Text(text) => Ok(text.clone()),
                Piece::Variable(name) => variable(name).map(ToString::to_string),
            };
            Value::Text(pieces.iter().map(fill).collect::<Result<_, _>>()?)
        }
        Term::List(items) => Value::List(items.iter().map(single).collect::<Result<_>>()?),
        Term::Call(name, terms) => {
            call(name, &terms.iter().map(|term| value(term, scope)).collect::<Result<Vec<_>>>()?)?
        }
        Term::Not(term) => Value::Bool(!value(term, scope)?.is_true()),
        Term::Negative(term) => binary(&Value::Integer(-1), "*", &value(term, scope)?)?,
        Term::Binary(left, operator, right) => match (value(left, scope)?, *operator) {
            (left, "and") if !left.is_true() => left,
            (left, "or") if left.is_true() => left,
            (_, "and" | "or") => value(right, scope)?,
            (left, _) => binary(&left, operator, &value(right, scope)?)?,
        },
    };
    match &result {
        Value::Float(number) if !number.is_finite() => Err(TOO_LARGE.into()),
        Value::Text(text) if text.len() > MAX_LENGTH => too_long(),
        Value::List(items) if items.len() > MAX_LENGTH => too_long(),
        _ => Ok(result),
    }
}

fn too_long() -> Result<Value> {
    Err(format!("A list or text is longer than {MAX_LENGTH}").into())
}

fn binary(left: &Value, operator: &str, right: &Value) -> Result<Value> {
    let misfit = || format!("<{operator}> cannot join {} and {}", left.kind(), right.kind());
    let order = || left.order(right).ok_or_else(misfit);
    Ok(match (left, operator, right) {
        (_, "==", _) => Value::Bool(left.equals(right)),
        (_, "!=", _) => Value::Bool(!left.equals(right)),
        (_, "<", _) => Value::Bool(order()?.is_lt()),
        (_, "<=", _) => Value::Bool(order()?.is_le()),
        (_, ">", _) => Value::Bool(order()?.is_gt()),
        (_, ">=", _) => Value::Bool(order()?.is_ge()),
        (_, "not in", _) => Value::Bool(!binary(left, "in", right)?.is_true()),
        (_, "in", Value::List(items)) => Value::Bool(items.iter().any(|item| item.equals(left))),
        (Value::Text(part), "in", Value::Text(text)) => Value::Bool(text.contains(part)),
        (_, "in", _) => return Err(misfit().into()),
        (Value::Text(a), "+", Value::Text(b)) => Value::Text(format!("{a}{b}")),
        (Value::List(a), "+", Value::List(b)) => Value::List([&a[..], b].concat()),
        _ => {
            let (a, b) = left.float().zip(right.float()).ok_or_else(misfit)?;
            if b == 0.0 && matches!(operator, "/" | "//" | "%") {
                return Err("Division by zero".into());
            }
            match left.integer().zip(right.integer()) {
                Some((a, b)) if operator != "/" => {
                    let exact = integers(a.into(), operator, b.into());
                    Value::Integer(exact.try_into().map_err(|_| TOO_LARGE)?)
                }
                _ => Value::Float(floats(a, operator, b)),
            }
        }
    })
}

fn integers(a: i128, operator: &str, b: i128) -> i128 {
    // In Python a remainder has the sign of the divisor.
    let remainder = || (a % b + b) % b;
    match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "%" => remainder(),
        _ => (a - remainder()) / b,
    }
}

fn floats(a: f64, operator: &str, b: f64) -> f64 {
    let remainder = if a % b != 0.0 && (a < 0.0) != (b < 0.0) { a % b + b } else { a % b };
    match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => remainder.copysign(b),
        _ => ((a - remainder) / b).round(),
    }
}

fn call(name: &str, arguments: &[Value]) -> Result<Value> {
    let misfit = || {
        let kinds: Vec<_> = arguments.iter().map(Value::kind).collect();
        format!("{name}() cannot take {}", kinds.join(" and "))
    };
    Ok(match (name, arguments) {
        ("range", _) => return range(arguments),
        ("len", [Value::List(items)]) => Value::Integer(items.len().try_into()?),
        ("len", [Value::Text(text)]) => Value::Integer(text.chars().count().try_into()?),
        (_, [Value::List(_)]) => return Err(misfit().into()),
        ("str", [any]) => Value::Text(any.to_string()),
        ("int", [Value::Text(text)]) => Value::of_kind("integer", text)?,
        ("int", [Value::Float(number)]) => {
            Value::Integer((*number as i128).try_into().map_err(|_| TOO_LARGE)?)
        }
        ("int", [number]) => Value::Integer(number.integer().ok_or_else(misfit)?),
        ("float", [Value::Text(text)]) => Value::of_kind("float", text)?,
        ("float", [number]) => Value::Float(number.float().ok_or_else(misfit)?),
        _ => return Err(misfit().into()),
    })
}

fn range(arguments: &[Value]) -> Result<Value> {
    let numbers: Option<Vec<_>> = arguments.iter().map(Value::integer).collect();
    let (start, end, step) = match numbers.as_deref() {
        Some(&[end]) => (0, end, 1),
        Some(&[start, end]) => (start, end, 1),
        Some(&[start, end, step]) if step != 0 => (start, end, step),
        _ => return Err("range() takes integers, and a step that is not 0".into()),
    };
    let items = std::iter::successors(Some(start), |number| number.checked_add(step))
        .take_while(|&number| if step > 0 { number < end } else { number > end });
    // One more than the limit is enough for the caller to refuse it.
    Ok(Value::List(items.take(MAX_LENGTH + 1).map(Value::Integer).collect()))
}
