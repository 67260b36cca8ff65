//! `gem restore`.

use super::console::{Console, count};
use crate::error::Result;
use crate::ops::Context;

pub fn run(context: &Context<'_>, console: &Console) -> Result<()> {
    let installed = context.restore()?;
    let names: Vec<_> = installed.iter().map(|record| &record.facts.name).collect();
    if !console.json(&serde_json::json!({ "restored": names }))? {
        let verb = console.verb("Wrote", "Would write");
        console.done(
            verb,
            &format!("menus, manual index and addon XML for {}", count(names.len(), "package")),
        );
    }
    Ok(())
}
