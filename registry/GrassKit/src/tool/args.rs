//! The checked command line, as a tool reads it.

use std::ffi::{OsStr, OsString};
use std::fmt::Display;
use std::io::{self, Read};
use std::num::NonZero;
use std::path::Path;
use std::str::FromStr;

use crate::{Output, Result, message, text};

/// The values of a command line that passed every check, with defaults filled in.
///
/// Ask by the full key, whatever the user abbreviated.
#[derive(Clone, Debug)]
pub struct Args {
    pub(super) answers: Vec<Answer>,
    pub(super) flags: Vec<(char, bool)>,
    pub(super) overwrite: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub key: String,
    pub given: bool,
    pub values: Vec<OsString>,
}

impl Args {
    /// Whether the flag is set. Asking for one that was never declared warns.
    pub fn flag(&self, key: char) -> bool {
        let flag = self.flags.iter().find(|(declared, _)| *declared == key);
        if flag.is_none() {
            message::warning(undeclared(format_args!("-{key}")));
        }
        flag.is_some_and(|(_, set)| *set)
    }

    /// Whether the user gave the option, as opposed to leaving it unset or at its default.
    pub fn given(&self, key: &str) -> bool {
        self.answer(key).map_err(message::warning).is_ok_and(|answer| answer.given)
    }

    /// Whether outputs may be replaced: by `--overwrite`, `GRASS_OVERWRITE` or the session's
    /// `OVERWRITE`. Declared outputs are checked already; this is for names a tool makes up.
    pub fn overwrite(&self) -> bool {
        self.overwrite
    }

    /// The value of an option that is required or has a default.
    pub fn get<T: FromStr<Err: Display>>(&self, key: &str) -> Result<T> {
        convert(key, self.one(key)?)
    }

    /// The value of an option that may be unset.
    pub fn optional<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>> {
        self.at_most_one(key)?.map(|value| convert(key, value)).transpose()
    }

    /// The values of a multiple option; none if it is unset.
    pub fn list<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Vec<T>> {
        self.answer(key)?.values.iter().map(|value| convert(key, value)).collect()
    }

    /// The values of a tuple, such as `let [east, north] = args.tuple("coordinates")?`. For
    /// multiple tuples, take [`list`](Self::list) in chunks.
    pub fn tuple<T: FromStr<Err: Display>, const N: usize>(&self, key: &str) -> Result<[T; N]> {
        let values = self.list(key)?;
        values.try_into().map_err(|_| format!("Parameter <{key}> needs {N} values").into())
    }

    /// The value of a file option, which need not be UTF-8.
    pub fn path(&self, key: &str) -> Result<&Path> {
        self.one(key).map(Path::new)
    }

    /// The values of a multiple or optional file option.
    pub fn paths(&self, key: &str) -> Result<Vec<&Path>> {
        Ok(self.answer(key)?.values.iter().map(Path::new).collect())
    }

    /// All text of the file that the option names, or of standard input for `-`, decoded by
    /// [`text::decode`].
    pub fn read_text(&self, key: &str) -> Result<String> {
        let path = self.path(key)?;
        if path != Path::new("-") {
            return Ok(text::read(path)?);
        }
        let failed = |why: &dyn Display| format!("cannot read standard input: {why}");
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes).map_err(|error| failed(&error))?;
        Ok(text::decode_owned(bytes).map_err(|error| failed(&error))?)
    }

    /// Opens the file that the option names; standard output if it is `-` or unset.
    pub fn output(&self, key: &str) -> Result<Output> {
        Ok(self.at_most_one(key)?.map_or_else(|| Ok(Output::stdout()), Output::create)?)
    }

    /// The text that a [separator option](crate::Opt::separator) stands for.
    pub fn separator(&self, key: &str) -> Result<String> {
        let value: String = self.get(key)?;
        let text = match value.as_str() {
            "pipe" => "|",
            "comma" => ",",
            "space" => " ",
            "tab" | "\\t" => "\t",
            "newline" | "\\n" => "\n",
            other => other,
        };
        Ok(text.to_owned())
    }

    /// The number of threads that [`nprocs=`](crate::Opt::nprocs) asks for, at least 1.
    pub fn threads(&self) -> Result<usize> {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Ok(match self.get::<isize>("nprocs")? {
            asked @ 1.. => asked.unsigned_abs(),
            spared => cores.saturating_add_signed(spared).max(1),
        })
    }

    fn answer(&self, key: &str) -> Result<&Answer> {
        self.answers.iter().find(|answer| answer.key == key).ok_or_else(|| undeclared(key).into())
    }

    fn at_most_one(&self, key: &str) -> Result<Option<&OsStr>> {
        match self.answer(key)?.values.as_slice() {
            [] => Ok(None),
            [value] => Ok(Some(value)),
            _ => Err(format!("Bug in the tool: it reads the list <{key}> as one value").into()),
        }
    }

    fn one(&self, key: &str) -> Result<&OsStr> {
        self.at_most_one(key)?.ok_or_else(|| format!("Parameter <{key}> is not set").into())
    }
}

fn undeclared(name: impl Display) -> String {
    format!("Bug in the tool: it reads <{name}>, which is not declared")
}

fn convert<T: FromStr<Err: Display>>(key: &str, value: &OsStr) -> Result<T> {
    let invalid = |why: &dyn Display| {
        format!("Value <{}> for parameter <{key}> is not valid: {why}", value.display())
    };
    let text = value.to_str().ok_or_else(|| invalid(&"it is not UTF-8"))?;
    Ok(text.parse().map_err(|error| invalid(&error))?)
}
