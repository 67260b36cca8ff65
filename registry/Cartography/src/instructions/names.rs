//! Values that name something in the catalog.

use std::path::PathBuf;

use super::values::{self, Parsed};
use super::{Catalog, Kind};
use crate::description::spelling;

pub fn stored(catalog: &dyn Catalog, kind: Kind, text: &str) -> Parsed<String> {
    let name = values::name(text)?;
    if !catalog.has(kind, &name) {
        let advice = spelling::advice(&name, catalog.names(kind).iter().map(String::as_str));
        return Err(format!("there is no {} `{name}`{advice}", kind.noun()));
    }
    catalog.check(kind, &name).map(|()| name)
}

/// The symbol that stands in for an icon of the older ps.map: a basic one, or else of any group.
pub fn icon(catalog: &dyn Catalog, text: &str) -> Parsed<String> {
    let icon = match text {
        "cross" | "plus" => "cross1".into(),
        "square" => "box".into(),
        _ => values::name(text)?,
    };
    let basic = format!("basic/{icon}");
    let symbol = if catalog.has(Kind::Symbol, &basic) && !icon.contains('/') {
        basic
    } else {
        let is_named = |symbol: &String| symbol.ends_with(&format!("/{icon}"));
        catalog.names(Kind::Symbol).into_iter().find(is_named).unwrap_or(icon)
    };
    stored(catalog, Kind::Symbol, &symbol)
}

pub fn eps(catalog: &dyn Catalog, text: &str) -> Parsed<PathBuf> {
    let file = values::file(text)?;
    catalog.check_eps(&file).map(|()| file)
}
