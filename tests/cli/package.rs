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

pub fn makefile(program: &str, settings: &str, rules: &str, target: &str) -> String {
    format!(
        "MODULE_TOPDIR = ../..\nPGM = {program}\n{settings}\ninclude $(MODULE_TOPDIR)/include/Make/{rules}.make\ndefault: {target}\n"
    )
}

pub fn python_tool(description: &str, body: &str) -> String {
    format!(
        "#!/usr/bin/env python\n# %module\n# % description: {description}\n# % keyword: hydrology\n# %end\n\
         # %option G_OPT_R_INPUT\n# % required: no\n# %end\nimport grass.script as gs\ngs.parser()\n{body}\n"
    )
}

pub fn c_tool(body: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <grass/gis.h>\nint answer(void);\nint main(int argc, char **argv) {{\n\
         G_gisinit(argv[0]);\nstruct GModule *module = G_define_module();\n\
         module->description = \"Counts 1–2 cells\";\nG_add_keyword(\"statistics\");\n\
         if (G_parser(argc, argv)) return 1;\n{body}\nreturn 0;\n}}\n"
    )
}

impl Package {
    /// An addon as the official collection has them. `folder` ends in its name.
    pub fn python(folder: &str, body: &str) -> Self {
        let name = folder.rsplit('/').next().unwrap();
        Self::empty(folder)
            .file("Makefile", makefile(name, "", "Script", "script"))
            .file(&format!("{name}.py"), python_tool(&format!("The script {name}"), body))
            .file(&format!("{name}.html"), "<h2>DESCRIPTION</h2>\nWritten by hand.")
    }

    pub fn c(folder: &str, body: &str) -> Self {
        let name = folder.rsplit('/').next().unwrap();
        Self::empty(folder)
            .file(
                "Makefile",
                makefile(name, "LIBES = $(GISLIB)\nDEPENDENCIES = $(GISDEP)", "Module", "cmd"),
            )
            .file("main.c", c_tool(body))
            .file(&format!("{name}.html"), "<h2>DESCRIPTION</h2>\nWritten by hand.")
    }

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
