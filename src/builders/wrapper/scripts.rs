//! Writes a shell script with a parser header for each model and dialog, so that GRASS gives it a
//! command line and a window like any tool's. Values reach the command as words, never as code.

use std::path::Path;

use super::{dialog, model};
use crate::builders::context::BuildContext;
use crate::error::Result;
use crate::package::{Form, Package};
use crate::sys::disk;

/// Gives the package with the manuals that were written for it, which lie in `scratch`.
pub fn stage(context: &BuildContext, scratch: &Path) -> Result<Package> {
    let BuildContext { package, stage, .. } = *context;
    let mut documented = package.clone();
    for described in &package.described {
        let script = match &described.form {
            Form::Dialog(definition) => dialog::script(definition),
            Form::Model(definition) => {
                let place = format!("etc/{}/{}.gxm", described.tool, described.tool);
                disk::copy(
                    package.files.get(&described.file).unwrap_or(&package.root),
                    &stage.join(&place),
                    false,
                )?;
                model::document(
                    context,
                    &mut documented,
                    described,
                    definition,
                    &stage.join(&place),
                    scratch,
                )?;
                model::script(context, definition, &place)
            }
        };
        disk::write(&stage.join("scripts").join(&described.tool), script, true)?;
    }
    Ok(documented)
}
