//! `gem cache`.

use indicatif::HumanBytes;

use super::console::Console;
use crate::commands::{Context, cache};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show where the cache is and what it holds (the default)
    #[command(alias = "info", alias = "list")]
    Show,
    /// Remove what has not been used for a while
    Prune {
        /// Keep what was used within this many days
        #[arg(long, default_value = "30")]
        days: u32,
    },
    /// Remove everything
    #[command(alias = "clear")]
    Clean,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let days = match arguments.action {
        None | Some(Action::Show) => None,
        Some(Action::Prune { days }) => Some(days),
        Some(Action::Clean) => Some(0),
    };
    let usage = days.map_or_else(|| cache::show(context), |days| cache::prune(context, days))?;
    let (size, path) = (HumanBytes(usage.bytes), usage.path.display());
    if console.json(&usage)? {
        return Ok(());
    } else if days.is_some() {
        console.say(&format!("{} {size} from {path}", console.verb("Removed", "Would remove")));
        return Ok(());
    }
    console.data(&format!("{path} holds {size}"));
    for part in usage.parts.iter().filter(|part| part.entries > 0) {
        console.data(&format!(
            "  {:10} {:>11}  {}",
            part.name,
            HumanBytes(part.bytes).to_string(),
            part.holds
        ));
    }
    Ok(())
}
