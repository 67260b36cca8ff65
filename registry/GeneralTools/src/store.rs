//! A file of variables, with GRASS's rules for the names that users type.
//!
//! `GISBASE` is special: its value always comes from the environment, whatever the file says.

use std::env;
use std::ffi::{OsStr, OsString};

use grass_kit::database::{Mapset, Variables};
use grass_kit::{Error, Result, message};

const GISBASE: &str = "GISBASE";

pub struct Variable {
    pub name: OsString,
    pub value: OsString,
}

pub struct Store {
    variables: Variables,
    /// Whose variables they are, for messages.
    owner: String,
}

impl Store {
    /// The file that `GISRC` names. It need not exist, since scripts build sessions with `set=`.
    pub fn session() -> Result<Self> {
        let path = env::var_os("GISRC").filter(|path| !path.is_empty());
        let variables = path.map_or_else(Variables::session, Variables::at)?;
        Ok(Self { variables, owner: "the session".to_owned() })
    }

    pub fn mapset() -> Result<Self> {
        let mapset = Mapset::current()?;
        Ok(Self { variables: mapset.variables()?, owner: format!("mapset <{}>", mapset.name()) })
    }

    pub fn all(&self) -> Vec<Variable> {
        self.variables.iter().filter_map(|(name, value)| resolve(name, Some(value))).collect()
    }

    pub fn get(&self, typed: &str) -> Result<Variable> {
        let (name, _) = split(typed)?;
        resolve(name.as_ref(), self.variables.get_os(&name)).ok_or_else(|| self.not_set(&name))
    }

    /// Takes `NAME=value`. Without a value it removes the variable.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        match split(assignment)? {
            (name, "") => self.remove(&name),
            (name, value) => self.variables.set(&name, value),
        }
    }

    pub fn unset(&mut self, typed: &str) -> Result<()> {
        let (name, value) = split(typed)?;
        if !value.is_empty() {
            message::warning(format_args!("Removing <{name}>, so the value <{value}> is not used"));
        }
        self.remove(&name)
    }

    fn remove(&mut self, name: &str) -> Result<()> {
        let was_set = match name {
            GISBASE => {
                env::var_os(GISBASE).is_some() && self.variables.unset(name).map(|_| true)?
            }
            _ => self.variables.unset(name)?,
        };
        if was_set { Ok(()) } else { Err(self.not_set(name)) }
    }

    fn not_set(&self, name: &str) -> Error {
        let owner = if name == GISBASE { "the environment" } else { &self.owner };
        format!("Variable <{name}> is not set in {owner}").into()
    }
}

fn resolve(name: &OsStr, stored: Option<&OsStr>) -> Option<Variable> {
    let value = if name == GISBASE { env::var_os(GISBASE)? } else { stored?.to_owned() };
    Some(Variable { name: name.to_owned(), value })
}

/// The name in capitals, and what follows its `=`.
fn split(typed: &str) -> Result<(String, &str)> {
    let (name, value) = typed.split_once('=').unwrap_or((typed, ""));
    if name.is_empty() {
        return Err(format!("There is no variable name in <{typed}>").into());
    }
    Ok((name.to_ascii_uppercase(), value))
}
