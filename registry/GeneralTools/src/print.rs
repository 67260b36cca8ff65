//! The three forms of output. The plain ones pass bytes through, in whatever encoding.

use std::io::Write;

use grass_kit::{Result, message};
use serde_json::{Map, Value};

use crate::store::Variable;

/// A line for each variable.
pub fn list(variables: &[Variable], for_shell: bool, out: &mut impl Write) -> Result<()> {
    let [between, end]: [&[u8]; 2] = if for_shell { [b"='", b"';\n"] } else { [b"=", b"\n"] };
    for Variable { name, value } in variables {
        let value = value.as_encoded_bytes();
        if for_shell && value.contains(&b'\'') {
            message::warning(format_args!(
                "The value of <{}> holds an apostrophe, so this list is not safe for eval",
                name.display()
            ));
        }
        out.write_all(&[name.as_encoded_bytes(), between, value, end].concat())?;
    }
    Ok(())
}

/// The values alone, up to the first that is missing.
pub fn values(
    variables: impl Iterator<Item = Result<Variable>>,
    separator: &str,
    out: &mut impl Write,
) -> Result<()> {
    for (number, variable) in variables.enumerate() {
        if number > 0 {
            out.write_all(separator.as_bytes())?;
        }
        out.write_all(variable?.value.as_encoded_bytes())?;
    }
    // GRASS leaves the last line open when newlines are the separator.
    if separator != "\n" {
        writeln!(out)?;
    }
    Ok(())
}

pub fn json(variables: &[Variable], out: &mut impl Write) -> Result<()> {
    let members = variables.iter().map(|Variable { name, value }| {
        (name.to_string_lossy().into_owned(), Value::from(value.to_string_lossy()))
    });
    Ok(writeln!(out, "{:#}", Value::Object(Map::from_iter(members)))?)
}
