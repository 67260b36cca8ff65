//! `restore`: writes the menus, the manual index and the addon lists again from the database.

use super::context::Context;
use crate::error::Result;
use crate::package::Record;

/// Gives the packages that they list.
pub fn restore(context: &Context) -> Result<Vec<Record>> {
    if context.mode.dry_run {
        Ok(context.installed()?.into_records())
    } else {
        context.store().restore(false)
    }
}
