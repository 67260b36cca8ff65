//! Tells which GRASS a program was built for, if gem did not build it.

use std::fs;
use std::path::Path;

use memchr::memmem;

/// What a compiled program must agree with to start in a GRASS.
pub struct Build<'a> {
    pub id: String,
    /// It is known only from GRASS's headers.
    pub revision: Option<&'a str>,
    pub libraries: &'a Path,
}

impl Build<'_> {
    /// The build of GRASS that `program` links to, if it links to one. `listed` is the revision
    /// that g.extension wrote into its list, which may be empty.
    pub fn of_program(&self, program: &Path, listed: &str) -> Option<String> {
        const LIBRARY: &str = "libgrass_gis.";
        if self.revision == Some(listed) {
            return Some(self.id.clone());
        }
        let bytes = fs::read(program).ok().filter(|bytes| !bytes.starts_with(b"#!"))?;
        let start = memmem::find(&bytes, LIBRARY.as_bytes())?;
        let name = str::from_utf8(bytes[start..].split(|byte| *byte == 0).next()?).ok()?;
        let holds = |bytes: &[u8], text: &str| {
            memmem::find(bytes, format!("{text}\0").as_bytes()).is_some()
        };
        // A program compares the revision that it holds with the one in GRASS's library.
        let library = self.libraries.join(name);
        let fits = match self.revision {
            Some(revision) => library.exists() && holds(&bytes, revision),
            None => fs::read(library).is_ok_and(|library| holds(&library, listed)),
        };
        let version = name[LIBRARY.len()..].trim_matches(|letter: char| !letter.is_ascii_digit());
        Some(match listed {
            _ if fits => self.id.clone(),
            "" => version.to_owned(),
            _ if listed.contains('.') && listed != self.id => listed.to_owned(),
            _ => format!("{version} ({listed})"),
        })
    }
}
