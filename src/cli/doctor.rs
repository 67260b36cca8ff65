//! `gem doctor`.

use super::console::{BAD, Console, DOUBTFUL, GOOD, count};
use crate::commands::Context;
use crate::commands::doctor::finding::{Finding, FindingKind};
use crate::commands::doctor::repair::doctor;
use crate::error::{Result, bail};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the prefix has {}", count(*.0, "fault"))]
struct Unhealthy(usize, #[help] Option<&'static str>);

#[derive(clap::Args)]
pub struct Arguments {
    /// Repair what can be repaired. With --force, remove stray files too
    #[arg(long)]
    fix: bool,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let diagnosis = doctor(context, arguments.fix)?;
    console.kept(&diagnosis.kept);
    if !console.json(&diagnosis)? {
        let text = |finding: &Finding| format!(" {}", finding.message.replace('\n', "\n       "));
        diagnosis.fixed.iter().for_each(|finding| console.report(GOOD, "fixed   ", &text(finding)));
        for finding in &diagnosis.findings {
            let kind = serde_json::to_value(finding.kind).unwrap_or_default();
            let (style, label) = match kind.as_str() {
                Some(kind) if finding.is_fault => (BAD, kind),
                _ => (DOUBTFUL, "note"),
            };
            console.finding(style, &format!("{label:8}"), &text(finding));
        }
    }
    let faults: Vec<&Finding> =
        diagnosis.findings.iter().filter(|finding| finding.is_fault).collect();
    if faults.is_empty() {
        console.say(&format!("All is well in {}", context.prefix.display()));
        return Ok(());
    }
    let advice = match faults.iter().any(|finding| finding.kind == FindingKind::Stray) {
        true => Some(
            "`gem doctor --fix` repairs what it can. If the stray files are not yours, --force \
             removes them too, and `gem rollback` brings them back",
        ),
        // A finding about missing Python modules carries its own advice.
        false
            if faults
                .iter()
                .all(|one| one.kind == FindingKind::Python && one.subject.is_none()) =>
        {
            None
        }
        false => (!arguments.fix).then_some("`gem doctor --fix` repairs what it can"),
    };
    bail!(Unhealthy(faults.len(), advice))
}
