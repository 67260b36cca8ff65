//! The flags of a compiled tool, in the order in which GRASS's make system gives them.

use super::copies;
use super::variables::Variables;
use crate::package::layout::Program;

const COMPILE: &str = "$(INCLUDE_DIRS) $(LFS_CFLAGS) $(EXTRA_CFLAGS) $(DEFS) $(EXTRA_INC)";
const LINK: &str = "$(LINK_FLAGS) $(LDFLAGS) $(LIBES) $(EXTRA_LDFLAGS) $(EXTRA_LIBS) $(MATHLIB)";

/// `sources` are paths from `folder`.
pub fn from_variables(
    tool: &str,
    folder: &str,
    sources: Vec<String>,
    variables: &Variables,
) -> Option<Program> {
    let words = |text: &str| {
        copies::words(&variables.expand(text).filter(|text| !text.contains(copies::PREFIX))?)
    };
    let program = Program {
        tool: tool.to_owned(),
        folder: folder.to_owned(),
        c_compiler: words("$(CC)")?,
        cxx_compiler: words("$(CXX)")?,
        c_flags: words(&format!("$(CPPFLAGS) $(CFLAGS) {COMPILE}"))?,
        cxx_flags: words(&format!("$(CPPFLAGS) $(CXXFLAGS) {COMPILE}"))?,
        linker: words("$(LINK)")?,
        link_flags: words(LINK)?,
        sources,
    };
    let has_compilers = !program.c_compiler.is_empty() && !program.cxx_compiler.is_empty();
    (has_compilers && !program.sources.is_empty()).then_some(program)
}

/// Stands in for the settings of any GRASS, where only a package's files and tools are wanted.
/// What differs between installations gets a value that no path in the prefix may hold.
pub fn any_grass(name: &str) -> Option<String> {
    let varies = ["GRASS_", "USE_", "HAVE_"].iter().any(|start| name.starts_with(start))
        || ["CC", "CXX", "GISBASE", "MODULE_TOPDIR", "ARCH", "HOME"].contains(&name)
        || name.ends_with("LIB");
    varies.then(|| "\u{1}".to_owned())
}
