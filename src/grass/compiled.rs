//! Tells which GRASS a program that g.extension compiled is built for.

use std::fs;
use std::path::Path;

use memchr::memmem;

use super::installation::Installation;

/// The build of GRASS that `program` links to, if it links to one. `listed` is the revision that
/// g.extension wrote into its list, which may be empty.
pub fn built_for(program: &Path, listed: &str, grass: &Installation) -> Option<String> {
    if grass.has_headers && listed == grass.revision {
        return Some(grass.build_id());
    }
    let bytes = fs::read(program).ok()?;
    let name = bytes[memmem::find(&bytes, b"libgrass_gis.")?..].split(|byte| *byte == 0).next()?;
    let name = str::from_utf8(name).ok()?;
    let holds =
        |bytes: &[u8], text: &str| memmem::find(bytes, format!("{text}\0").as_bytes()).is_some();
    // A program compares the revision that it holds with the one in GRASS's library.
    let library = grass.library_folder().join(name);
    let fits = match grass.has_headers {
        true => library.exists() && holds(&bytes, &grass.revision),
        false => fs::read(library).is_ok_and(|library| holds(&library, listed)),
    };
    let version = name["libgrass_gis.".len()..].replace("so", "").replace("dylib", "");
    Some(match (fits, listed) {
        (true, _) => grass.build_id(),
        (false, _) if listed.contains('.') && listed != grass.build_id() => listed.to_owned(),
        (false, "") => version.trim_matches('.').to_owned(),
        (false, _) => format!("{} ({listed})", version.trim_matches('.')),
    })
}
