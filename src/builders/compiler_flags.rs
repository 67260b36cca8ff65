//! The flags that gem adds to GRASS's own, for the direct, make and cmake builders.

use std::fs;
use std::path::Path;

use super::context::BuildContext;
use crate::error::{IoContext, Result};
use crate::grass::Installation;
use crate::sys::os;

/// `root` is the scratch folder, whose name must stay out of the result.
pub fn compile(context: &BuildContext, grass: &Installation, root: &Path) -> Vec<String> {
    let mut flags = vec![format!("-ffile-prefix-map={}=.", root.display())];
    let bases = context.dependency_prefixes.iter().map(|base| base.join("include"));
    let folders = [grass.include_folder()].into_iter().chain(bases);
    flags.extend(folders.map(|folder| format!("-I{}", folder.display())));
    // Many addons name none of the headers that GRASS's own include. These hide no other header.
    let others = grass.build_settings().header_folders().into_iter();
    flags.extend(others.flat_map(|folder| ["-idirafter".to_owned(), folder]));
    flags
}

/// `output` is the folder like a prefix that the build fills.
pub fn link(context: &BuildContext, grass: &Installation, output: &Path) -> Vec<String> {
    let text = |folder: &Path| folder.display().to_string();
    let own = [text(&output.join("lib")), text(&grass.library_folder())];
    let of_needs = context.dependency_prefixes.iter().map(|base| text(&base.join("lib")));
    let mut flags: Vec<String> =
        own.iter().cloned().chain(of_needs).map(|f| format!("-L{f}")).collect();
    let mut pass = |option: &str, folder: String| {
        flags.extend(["-Xlinker".into(), option.into(), "-Xlinker".into(), folder]);
    };
    // A GRASS session does not search the lib/ of any prefix, so each binary gets an rpath.
    let beside = if os::IS_MACOS { "@loader_path/../lib" } else { "$ORIGIN/../lib" };
    let of_site = context.site_prefixes.iter().map(|base| text(&base.join("lib")));
    for folder in [own[1].clone(), beside.to_owned()].into_iter().chain(of_site) {
        pass("-rpath", folder);
    }
    if !os::IS_MACOS {
        own.into_iter().for_each(|folder| pass("-rpath-link", folder));
        // Otherwise ld checks GDAL and the hundred libraries behind it, which is most of the build.
        flags.push("-Wl,--allow-shlib-undefined".to_owned());
    }
    flags
}

/// All of GRASS's libraries, of which the linker takes only those that a program uses.
pub fn any_library(grass: &Installation) -> Vec<String> {
    let as_needed = if os::IS_MACOS { "-Wl,-dead_strip_dylibs" } else { "-Wl,--as-needed" };
    let libraries = grass.build_settings().libraries.values().cloned();
    [as_needed.to_owned()].into_iter().chain(libraries).collect()
}

/// Writes flags to a file that the compiler reads, so that neither make nor a shell sees them. It
/// gives the word that names the file to the compiler.
pub fn in_file(path: &Path, words: &[String]) -> Result<String> {
    let quoted =
        |word: &String| format!("\"{}\"\n", word.replace('\\', "\\\\").replace('"', "\\\""));
    fs::write(path, words.iter().map(quoted).collect::<String>()).failed_to("write", path)?;
    Ok(format!("@{}", path.display()))
}
