//! What a tool printed, or why it failed.

use std::collections::BTreeMap;
use std::process::{ExitStatus, Output};
use std::sync::OnceLock;
use std::{fmt, io};

use crate::{Result, text};

/// What a tool printed in a run that succeeded.
#[derive(Clone, Debug)]
pub struct Outcome {
    tool: String,
    stdout: Vec<u8>,
    /// Decoded when first asked for: output may be large, or no text at all.
    text: OnceLock<String>,
    stderr: String,
}

/// The error of a tool that started and did not succeed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The tool's name.
    pub tool: String,
    /// How it ended.
    pub status: ExitStatus,
    /// All that it wrote to standard error.
    pub stderr: String,
}

impl Outcome {
    pub(super) fn of(tool: &str, output: io::Result<Output>) -> Result<Self> {
        let Output { status, stdout, stderr } =
            output.map_err(|why| format!("Cannot start {tool}: {why}"))?;
        let (tool, stderr) = (tool.to_owned(), decoded(&stderr));
        if !status.success() {
            return Err(Failure { tool, status, stderr }.into());
        }
        Ok(Self { tool, stdout, text: OnceLock::new(), stderr })
    }

    /// Standard output, exactly.
    pub fn bytes(&self) -> &[u8] {
        &self.stdout
    }

    /// Standard output, less the line ends after its last line.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| decoded(&self.stdout)).trim_end_matches('\n')
    }

    /// The lines of the output.
    pub fn lines(&self) -> Vec<&str> {
        self.text().lines().collect()
    }

    /// The fields of each line. Quotes have no meaning.
    pub fn split(&self, separator: &str) -> Vec<Vec<&str>> {
        self.text().lines().map(|line| line.split(separator).collect()).collect()
    }

    /// The `key=value` lines that tools print with `-g`, less any quotes around a value.
    pub fn key_values(&self) -> BTreeMap<String, String> {
        let pairs = self.text().lines().filter_map(|line| line.split_once('='));
        pairs.map(|(key, value)| (key.trim().into(), unquoted(value.trim()).into())).collect()
    }

    /// The output, read as JSON.
    pub fn json(&self) -> Result<serde_json::Value> {
        serde_json::from_str(self.text())
            .map_err(|why| format!("The output of {} is not JSON: {why}", self.tool).into())
    }

    /// The tool's messages and warnings.
    pub fn stderr(&self) -> &str {
        &self.stderr
    }
}

fn decoded(bytes: &[u8]) -> String {
    text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)).into_owned()
}

fn unquoted(value: &str) -> &str {
    let inside =
        |quote| value.strip_suffix(';').unwrap_or(value).strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(value)
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} failed ({})", self.tool, self.status)?;
        // Whoever shows this error puts a label of their own before it.
        let mut lines = self.stderr.trim().lines();
        lines.try_for_each(|line| write!(out, "\n{}", line.strip_prefix("ERROR: ").unwrap_or(line)))
    }
}

impl std::error::Error for Failure {}
