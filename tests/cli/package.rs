//! Makes small packages for the tests.

use std::collections::BTreeMap;
use std::env::consts::{ARCH, OS};

pub struct Package {
    pub folder: String,
    pub files: BTreeMap<String, Vec<u8>>,
}

pub fn platform() -> String {
    format!("{OS}-{ARCH}")
}

/// A tool that describes itself, and otherwise prints `says`.
pub fn shell_tool(description: &str, says: &str) -> String {
    let description = html_escape::encode_text(description);
    format!(
        "#!/bin/sh\nif [ \"${{1-}}\" = --interface-description ]; then cat <<XML\n\
         <?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<task name=\"${{0##*/}}\">\
         <description>{description}</description><keywords>raster, test</keywords>\
         <parameter name=\"depth\" type=\"float\" required=\"no\" multiple=\"no\">\
         <description>How deep</description><default>2</default></parameter></task>\nXML\n\
         else echo '{says}' \"$@\"; fi\n"
    )
}

impl Package {
    pub fn empty(folder: &str) -> Self {
        Self { folder: folder.to_owned(), files: BTreeMap::new() }
    }

    /// A prebuilt package with the tool `r.<name>`, which prints the package's name and version.
    pub fn new(name: &str, version: &str) -> Self {
        let tool = shell_tool(&format!("The tool of {name}"), &format!("{name} {version}"));
        Self::empty(&format!("{name}-{version}"))
            .file("id", "<GRASS extension package>\n<package version 1.0>\n")
            .file("name", format!("# The name\n{name}\n"))
            .file("version", version)
            .file("description", format!("About {name}"))
            .binary(&format!("bin/r.{}", name.to_lowercase()), tool)
    }

    pub fn file(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.files.insert(name.to_owned(), content.as_ref().to_vec());
        self
    }

    /// A file that lands at `path` in the prefix.
    pub fn binary(self, path: &str, content: impl AsRef<[u8]>) -> Self {
        self.file(&format!("{}/{path}", platform()), content)
    }

    pub fn depends(mut self, name: &str, version: &str) -> Self {
        self.files
            .entry("depends".into())
            .or_default()
            .extend(format!("{name}\t{version}\n").bytes());
        self
    }
}
