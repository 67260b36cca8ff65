//! The GRASS session around a tool, as the file named by `GISRC` describes it.
//!
//! Outside GRASS there is no such file, and every variable is simply unset.

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;

use crate::text;

pub(crate) struct Session {
    variables: HashMap<String, String>,
}

impl Session {
    pub fn current() -> Self {
        let file = env::var_os("GISRC").and_then(|path| text::read(path).ok()).unwrap_or_default();
        Self::from_gisrc(&file)
    }

    pub fn from_gisrc(file: &str) -> Self {
        let pairs = file.lines().filter_map(|line| line.split_once(':'));
        let variables = pairs.map(|(key, value)| (key.trim().into(), value.trim().into()));
        Self { variables: variables.collect() }
    }

    pub fn variable(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str)
    }

    /// Whether the user allows overwriting for every tool.
    pub fn overwrites(&self) -> bool {
        let is_on = |value: &str| value.trim().parse::<i64>().is_ok_and(|number| number != 0);
        self.variable("OVERWRITE").is_some_and(is_on)
            || env::var("GRASS_OVERWRITE").is_ok_and(|value| is_on(&value))
    }

    /// Where the current mapset keeps `name`, unless the name points to another mapset.
    pub fn path_of(&self, element: &str, name: &str) -> Option<PathBuf> {
        let mapset = self.variable("MAPSET")?;
        let (name, named_mapset) = name.split_once('@').unwrap_or((name, mapset));
        let parts =
            [self.variable("GISDBASE")?, self.variable("LOCATION_NAME")?, mapset, element, name];
        (named_mapset == mapset).then(|| parts.iter().collect())
    }
}
