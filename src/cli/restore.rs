//! `gem restore`.

use super::console::{Console, count};
use crate::commands::Context;
use crate::commands::restore::restore;
use crate::error::Result;

pub fn run(context: &Context, console: &Console) -> Result<()> {
    let installed = restore(context)?;
    let names: Vec<_> = installed.iter().map(|record| &record.meta.name).collect();
    if !console.json(&serde_json::json!({ "restored": names }))? {
        let verb = console.verb("Wrote", "Would write");
        console.done(
            verb,
            &format!("menus, manual index and addon XML for {}", count(names.len(), "package")),
        );
    }
    Ok(())
}
