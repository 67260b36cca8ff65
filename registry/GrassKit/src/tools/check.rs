//! Finds what is wrong with a call. Keys and choices may be shortened, as GRASS allows.

use super::{Interface, Kind, Parameter, Value};
use crate::tool::abbreviation::{Match, resolve, suggestion};

/// GRASS's parser takes these from any tool, whether its interface lists them or not.
const SHARED_FLAGS: [&str; 7] =
    ["--overwrite", "--o", "--verbose", "--v", "--quiet", "--q", "--qq"];

pub(super) fn faults(
    interface: &Interface,
    values: &[(String, Value)],
    flags: &[String],
) -> Vec<String> {
    let mut faults = Vec::new();
    let mut given: Vec<&str> = Vec::new();
    let keys: Vec<&str> = interface.parameters.iter().map(|p| p.name.as_str()).collect();
    for (key, value) in values {
        match resolve(key, &keys) {
            Match::None => {
                faults.push(format!("There is no parameter <{key}>{}", suggestion(key, &keys)))
            }
            Match::Several(fits) => {
                faults.push(format!("<{key}> could be <{}>", fits.join("> or <")))
            }
            // To GRASS, an empty value is no value.
            Match::One(_) if value.joined().is_empty() => {}
            Match::One(index) => {
                let parameter = &interface.parameters[index];
                if given.contains(&keys[index]) && !parameter.multiple {
                    faults.push(format!("<{}> is given more than once", parameter.name));
                }
                given.push(keys[index]);
                faults.extend(value_faults(parameter, value));
            }
        }
    }

    let mut lifted = false;
    let spellings: Vec<String> = interface.flags.iter().map(|flag| flag.spelling()).collect();
    for flag in flags {
        match interface.flags.iter().zip(&spellings).find(|(_, spelling)| *spelling == flag) {
            Some((known, _)) => lifted |= known.suppresses_required || known.name == "help",
            None if SHARED_FLAGS.contains(&flag.as_str()) => {}
            None => {
                let long = spellings.iter().map(String::as_str).filter(|_| flag.starts_with("--"));
                let advice = suggestion(flag, &long.collect::<Vec<_>>());
                faults.push(format!("There is no flag <{flag}>{advice}"));
            }
        }
        given.push(flag);
    }

    if !lifted {
        let needed = interface.parameters.iter().filter(|p| p.required && p.default.is_none());
        let missing = needed.filter(|parameter| !given.contains(&parameter.name.as_str()));
        faults.extend(missing.map(|parameter| format!("<{}> is required", parameter.name)));
        faults.extend(
            interface.rules.iter().filter_map(|rule| rule.breach(|name| given.contains(&name))),
        );
    }
    faults
}

fn value_faults(parameter: &Parameter, value: &Value) -> Vec<String> {
    let Parameter { name, multiple, items, kind, .. } = parameter;
    let text = value.joined().to_string_lossy().into_owned();
    if text.contains('\0') {
        return vec![format!("<{name}> cannot hold a NUL character")];
    }
    let width = items.len().max(1);
    // In a lone text, such as an expression or a title, a comma separates nothing.
    let is_list = *multiple || width > 1 || *kind != Kind::String || value.0.len() > 1;
    let parts: Vec<&str> = if is_list { text.split(',').collect() } else { vec![&text] };
    let count = parts.len();
    let shape = if value.0.len() > 1 && count > value.0.len() {
        Some("cannot take an item that holds a comma".to_owned())
    } else if *multiple || width > 1 {
        // GRASS takes several tuples even where one is declared, and r.what relies on it.
        (!count.is_multiple_of(width)).then(|| {
            format!("takes values in groups of {width} ({}), not {count}", items.join(","))
        })
    } else {
        (count > 1).then(|| format!("takes one value, not {count}"))
    };
    let faults = shape.into_iter().chain(parts.iter().filter_map(|part| fault(parameter, part)));
    faults.map(|fault| format!("<{name}> {fault}")).collect()
}

fn fault(parameter: &Parameter, text: &str) -> Option<String> {
    let allowed: Vec<&str> = parameter.values.iter().map(|(value, _)| value.as_str()).collect();
    let refusal = || format!("must be one of {}, not <{text}>", allowed.join(", "));
    let number = text.trim().parse::<f64>().ok();
    match parameter.kind {
        Kind::String if allowed.is_empty() => None,
        Kind::String => match resolve(text, &allowed) {
            Match::One(_) => None,
            _ => Some(refusal() + &suggestion(text, &allowed)),
        },
        Kind::Integer if text.trim().parse::<i64>().is_err() => {
            Some(format!("must be an integer, not <{text}>"))
        }
        Kind::Float if number.is_none() && !is_angle(text) => {
            Some(format!("must be a number, not <{text}>"))
        }
        Kind::Integer | Kind::Float => {
            let number = number?;
            let fits = |entry: &&str| match range(entry) {
                // Alone, `-5` means at most 5. Among others, it is a choice.
                _ if allowed.len() > 1 && entry.parse() == Ok(number) => true,
                Some((low, high)) if allowed.len() == 1 || low.is_finite() => {
                    (low..=high).contains(&number)
                }
                _ => entry.parse() == Ok(number),
            };
            match allowed[..] {
                [] => None,
                _ if allowed.iter().any(fits) => None,
                [only] if range(only).is_some() => {
                    Some(format!("must be in the range {only}, not <{text}>"))
                }
                _ => Some(refusal()),
            }
        }
    }
}

/// The ends of `0-90`, `-180--90`, `1-` or `-5`.
fn range(text: &str) -> Option<(f64, f64)> {
    let end = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
    text.match_indices('-').find_map(|(at, _)| {
        Some((end(&text[..at], f64::NEG_INFINITY)?, end(&text[at + 1..], f64::INFINITY)?))
    })
}

/// Coordinates are declared as floats, and may still be written as `35:45:30N`.
fn is_angle(text: &str) -> bool {
    let digits = text.strip_suffix(|letter| "NSEWnsew".contains(letter)).unwrap_or(text);
    digits.splitn(3, ':').all(|part| part.parse::<f64>().is_ok())
}
