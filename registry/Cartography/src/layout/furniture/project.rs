//! What the project's own files say about it.

use std::path::Path;

use grass_kit::database::Mapset;
use grass_kit::{Result, text};

/// The first line of a file that need not exist, unless it is blank.
pub fn first_line(file: &Path) -> Option<String> {
    let text = text::read(file).ok()?;
    Some(text.lines().next()?.trim().to_owned()).filter(|line| !line.is_empty())
}

pub fn name(mapset: &Mapset) -> String {
    let path = mapset.path();
    path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned()
}

pub fn title(mapset: &Mapset) -> Option<String> {
    first_line(&mapset.path().with_file_name("PERMANENT").join("MYNAME"))
}

/// Such as `meters`.
pub fn unit_name(plural: bool) -> Result<String> {
    let file = Mapset::current()?.path().with_file_name("PERMANENT").join("PROJ_UNITS");
    let key = if plural { "units" } else { "unit" };
    let text = text::read(&file).unwrap_or_default();
    let name = text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(':'));
    Ok(name.unwrap_or(key).trim().to_owned())
}
