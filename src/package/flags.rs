//! GEM's build flags.

use serde::{Deserialize, Serialize};

use super::Kind;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Build options")]
#[serde(default)]
pub struct Flags {
    /// Install the package's folder of binaries NAME and build nothing
    #[arg(short, long, value_name = "NAME")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub binary: Option<String>,
    /// Options for the C compiler and linker; NAME=VALUE sets a variable of make
    #[arg(short, long, value_name = "OPTIONS", allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub options: Option<String>,
    /// Do not run the configure script
    #[arg(short, long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub skip_config: bool,
    /// Options for the configure script
    #[arg(short = 'x', long, value_name = "OPTIONS", allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config_opts: Option<String>,
    /// The command to run in place of configure
    #[arg(short = 'C', long, value_name = "COMMAND")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config_cmd: Option<String>,
    /// The command to run in place of make
    #[arg(short, long, value_name = "COMMAND")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub make_cmd: Option<String>,
}

/// Splits as a shell would, and expands nothing.
pub fn words(text: &str) -> Vec<String> {
    shlex::split(text).unwrap_or_else(|| text.split_whitespace().map(str::to_owned).collect())
}

impl Flags {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The flags that the builder of this kind uses.
    pub fn for_kind(&self, kind: &Kind) -> Self {
        let (binary, options) = (self.binary.clone(), self.options.clone());
        match kind {
            Kind::Classic => self.clone(),
            Kind::Make => Self { options, make_cmd: self.make_cmd.clone(), ..Self::default() },
            Kind::Cargo => Self { options, ..Self::default() },
            Kind::Prebuilt(_) => Self { binary, ..Self::default() },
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

    pub fn option_words(&self) -> Vec<String> {
        words(self.options.as_deref().unwrap_or(""))
    }

    /// The command for make. It has at least one word.
    pub fn make(&self) -> Vec<String> {
        let given = self.make_cmd.as_deref().map(words).filter(|words| !words.is_empty());
        given.unwrap_or_else(|| vec!["make".to_owned()])
    }
}
