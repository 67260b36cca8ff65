//! A second link of a compiled tool, which describes itself in a twentieth of the time.
//!
//! Most of GRASS's libraries load GDAL and a hundred others, which takes as long as compiling a small
//! tool. A tool seldom calls them before the parser. So the light copy has the tool's own objects and
//! only the parser's library. If it does call another, it stops with an error and the tool is asked.

use super::context::BuildContext;
use crate::grass::Installation;
use crate::package::layout::Program;
use crate::sys::os;

/// The flags that link the light copy. There are none if it would save nothing, or if the tool has a
/// library that is not GRASS's: only a start of the tool itself shows that such a one can be found.
pub fn link_flags(
    context: &BuildContext,
    grass: &Installation,
    program: &Program,
) -> Option<Vec<String>> {
    let libraries = &grass.build_settings().libraries;
    let is_heavy = |flag: &&String| {
        libraries.iter().any(|(name, own)| own == *flag && name != "gis" && name != "datetime")
    };
    let is_of_grass = |flag: &String| match flag.strip_prefix("-l") {
        Some(name) => name == "m" || libraries.values().any(|own| own == flag),
        None => flag.starts_with('-'),
    };
    // With -fno-plt, the loader looks up every function at the start, and the copy lacks some.
    let binds_at_start = program.c_flags.iter().chain(&program.cxx_flags).any(|f| f == "-fno-plt");
    let is_usual = !os::IS_MACOS
        && !binds_at_start
        && !context.ignore_cache
        && context.flags.options.is_none()
        && context.dependency_prefixes.is_empty();
    let flags = &program.link_flags;
    let light = flags.iter().filter(|flag| !is_heavy(flag)).cloned();
    let lazy = ["-Wl,-z,lazy", "-Wl,--export-dynamic", "-Wl,--unresolved-symbols=ignore-all"];
    (is_usual && flags.iter().all(is_of_grass) && flags.iter().any(|flag| is_heavy(&flag)))
        .then(|| light.chain(lazy.map(str::to_owned)).collect())
}
