//! The build flags that a user gave for a package. `cli/args.rs` describes each.

use serde::{Deserialize, Serialize};

use super::makefile;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Flags {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub binary: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skip_config: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config_opts: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config_cmd: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub make_cmd: Option<String>,
    /// The folders of a toolset that failed to build when it was installed with `--force`. They may
    /// fail again when it is synced, rebuilt or upgraded.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub failed_folders: Vec<String>,
}

/// Splits as a shell would, and expands nothing.
pub fn words(text: &str) -> Vec<String> {
    shlex::split(text).unwrap_or_else(|| text.split_whitespace().map(str::to_owned).collect())
}

/// The text that a shell would split into these words.
pub fn join(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoted = |word: &str| {
        let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_+=,./:@%".contains(c));
        let quoted = shlex::try_quote(word).ok().filter(|_| !is_plain || word.is_empty());
        quoted.map_or_else(|| word.to_owned(), Into::into)
    };
    words.into_iter().map(|word| quoted(word.as_ref())).collect::<Vec<_>>().join(" ")
}

impl Flags {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the user's flags are the same, whichever folders failed.
    pub fn matches(&self, other: &Self) -> bool {
        Self { failed_folders: other.failed_folders.clone(), ..self.clone() } == *other
    }

    /// The flags that the builder of this name uses.
    pub fn for_builder(&self, builder: &str) -> Self {
        let Self { binary, options, make_cmd, failed_folders, .. } = self.clone();
        match builder {
            "classic" => Self { failed_folders: Vec::new(), ..self.clone() },
            "direct" | "make" => Self { options, make_cmd, failed_folders, ..Self::default() },
            "cmake" => Self { options, config_opts: self.config_opts.clone(), ..Self::default() },
            "cargo" => Self { options, ..Self::default() },
            "prebuilt" => Self { binary, ..Self::default() },
            _ => Self::default(),
        }
    }

    /// The names of those that are given.
    pub fn given(&self) -> Vec<&'static str> {
        let flags = [
            ("--options", self.options.is_some()),
            ("--skip-config", self.skip_config),
            ("--config-opts", self.config_opts.is_some()),
            ("--config-cmd", self.config_cmd.is_some()),
            ("--make-cmd", self.make_cmd.is_some()),
        ];
        flags.into_iter().filter(|(_, given)| *given).map(|(flag, _)| flag).collect()
    }

    /// The words of `--options` that set a variable of make, and those for the compiler.
    pub fn split_options(&self) -> (Vec<String>, Vec<String>) {
        let options = words(self.options.as_deref().unwrap_or(""));
        options.into_iter().partition(|word| makefile::assignment(word).is_some())
    }

    /// The command for make. It has at least one word.
    pub fn make(&self) -> Vec<String> {
        let given = self.make_cmd.as_deref().map(words).filter(|words| !words.is_empty());
        given.unwrap_or_else(|| vec!["make".to_owned()])
    }
}
