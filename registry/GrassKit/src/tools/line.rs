//! Reads a call from a command line.

use super::{Call, Tools};
use crate::Result;

impl Tools {
    /// Reads a call as a user would type it. The first parameter needs no key.
    ///
    /// Words are quoted as in a shell, but nothing is expanded: `$`, `*`, `;` and `|` are text.
    pub fn parse(&self, line: &str) -> Result<Call> {
        let words = shlex::split(line).ok_or("The command has an unfinished quote or escape")?;
        let (name, words) = words.split_first().ok_or("The command is empty")?;
        words.iter().try_fold(self.call(name), |call, word| add(call, word))
    }
}

fn add(mut call: Call, word: &str) -> Result<Call> {
    if let Some(name) = word.strip_prefix("--") {
        return Ok(call.long_flag(name));
    }
    if let Some(letters) = word.strip_prefix('-').filter(|letters| !letters.is_empty()) {
        return Ok(letters.chars().fold(call, Call::flag));
    }
    let (key, value) = match word.split_once('=').filter(|(key, _)| is_key(key)) {
        Some((key, value)) => (key.to_owned(), value),
        None => match call.interface()?.parameters.first() {
            Some(first) if call.values.iter().all(|(key, _)| *key != first.name) => {
                (first.name.clone(), word)
            }
            _ => return Err(format!("<{word}> is no flag or key=value of {}", call.name()).into()),
        },
    };
    // A repeated key is kept: GRASS adds to a list with it, and elsewhere it is a fault.
    call.values.push((key, value.into()));
    Ok(call)
}

fn is_key(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
}
