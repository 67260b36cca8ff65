//! Reads a package from its files. Missing metadata is inferred, and all faults are collected.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::classify::{classify, from_source, implied_name};
use super::contents::{Metadata, Package, Texts};
use super::depends::{self, Dependency};
use super::described::{self, Described, Form};
use super::error::PackageError;
use super::files::{self, Files};
use super::kind::{self, Kind};
use super::manifest::Manifest;
use super::name::{self, PackageName};
use super::text::{self, content_lines};
use super::version::{self, Requirement};
use super::{about, makefile, menu, needs, script};
use crate::error::{self, Error, Result};
use crate::sys::limits::MAX_METADATA_BYTES;

struct Reader<'a> {
    files: &'a Files,
    faults: Vec<String>,
}

impl Package {
    /// `folder_name` names the package if nothing in it does.
    pub fn read(root: PathBuf, files: Files, folder_name: &str) -> Result<Self> {
        let mut reader = Reader { files: &files, faults: Vec::new() };
        reader.check_id();
        let manifest = reader.parsed("Cargo.toml", Manifest::parse);
        let field = |key| manifest.as_ref().and_then(|manifest| manifest.field(key));
        let checksum = files.checksum()?;

        let (kind, mut found) = classify(&files, manifest.as_ref())?;
        let parse = |file: &str| reader.parsed(file, |text| Described::parse(file, text, &found));
        let described: Vec<Described> =
            described::files_of(&files).into_iter().filter_map(parse).collect();
        found.extend(described.iter().map(|one| one.tool.clone()));

        let name = reader.single("name", PackageName::parse).or_else(|| {
            let implied = implied_name(&files, &kind, &found, folder_name);
            reader.keep(PackageName::parse(field("name").unwrap_or(&implied)))
        });
        let version = reader.single("version", version::parse);
        let version = version.or_else(|| reader.keep(version::parse(field("version")?)));
        let depends = reader.text("depends").unwrap_or_default();
        let mut depends = depends::parse(&depends, &mut reader.faults);
        let implied = [
            ("GrassKit", manifest.as_ref().is_some_and(Manifest::uses_kit)),
            ("Modeler", described.iter().any(|one| matches!(one.form, Form::Model(_)))),
        ];
        for (needed, _) in implied.into_iter().filter(|(_, is_implied)| *is_implied) {
            if !depends.iter().any(|need| need.name.is(needed)) {
                depends.push(Dependency::declared(PackageName::parse(needed)?, Requirement::any()));
            }
        }
        let description = reader.html("description").or(field("description").map(str::to_owned));
        let texts = Texts {
            info: reader.html("info").unwrap_or_default(),
            authors: reader
                .html("authors")
                .or_else(|| manifest.as_ref()?.authors())
                .unwrap_or_default(),
            bugs: reader.html("bugs").unwrap_or_default(),
            license: reader
                .prose("license")
                .or(field("license").map(str::to_owned))
                .unwrap_or_default(),
            headers: reader.html("headers").unwrap_or_default(),
            libs: reader.html("libs").unwrap_or_default(),
        };
        let menu = reader.menu(&described);
        let listed = reader.listed_tools();
        let (post_hook, uninstall_hook) = (reader.text("post"), reader.text("uninstall"));
        if name.as_ref().is_some_and(PackageName::is_grass) {
            reader
                .faults
                .push("name: GRASS is reserved; in `depends` it means GRASS itself".into());
        }

        let faults = reader.faults;
        let Some(name) = name else {
            return Err(Error::heading(PackageError::Invalid).details(faults));
        };
        let tools: BTreeSet<String> = listed.into_iter().chain(found).collect();
        let description = description.or_else(|| described_by_source(&files, &name, &tools));
        let description = description.or_else(|| {
            Some(described.first().filter(|_| tools.len() == 1)?.description().to_owned())
        });
        let mut needs = needs::find(&files, &kind);
        let called: BTreeSet<&String> = described
            .iter()
            .flat_map(Described::calls)
            .filter(|tool| !tools.contains(*tool))
            .collect();
        needs.calls.extend(
            called.into_iter().map(|tool| needs::Call { tool: tool.clone(), is_certain: true }),
        );
        let meta = Metadata {
            name,
            version: version.unwrap_or_else(|| version::from_checksum(&checksum)),
            checksum,
            description: text::one_line(&description.unwrap_or_default()),
            depends,
            python: needs.modules,
            texts,
            menu,
            uninstall_hook,
        };
        let (tools, calls) = (tools.into_iter().collect(), needs.calls);
        Ok(Self {
            meta,
            root,
            files,
            kind,
            tools,
            calls,
            described,
            post_hook,
            faults,
            warnings: needs.warnings,
        })
    }

    /// Refuses a package whose files have faults.
    pub fn validate(&self) -> Result<()> {
        Error::heading(PackageError::Invalid).fail_if_any(self.faults.clone())
    }

    /// The tools that it declares, and those that the Makefiles of a toolset's folders build.
    pub fn expected_tools(&self) -> Vec<String> {
        let is_makefile = |file: &&str| {
            self.kind == Kind::Make && makefile::NAMES.contains(&files::split(file).1)
        };
        let makefiles =
            self.files.names().filter(is_makefile).filter(|file| !script::is_auxiliary(file));
        let built = makefiles.filter_map(|file| makefile::declared_tool(&self.files.text(file)?));
        self.tools.iter().cloned().chain(built).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Chooses to build from source even if there are binaries. False if there is no source.
    pub fn choose_source(&mut self) -> bool {
        let manifest = self.files.text("Cargo.toml").and_then(|text| Manifest::parse(&text).ok());
        let found = from_source(&self.files, manifest.as_ref());
        found.map(|(kind, _)| self.kind = kind).is_some()
    }

    /// Takes the binaries in `folder` in place of whatever the files call for.
    pub fn choose_binaries(&mut self, folder: String) {
        if matches!(self.kind, Kind::Prebuilt(_)) {
            self.tools.clear();
        }
        self.tools.extend(kind::prebuilt_tools(&self.files, &folder));
        self.tools.sort();
        self.tools.dedup();
        self.kind = Kind::Prebuilt(folder);
    }
}

/// The description in the source of the package's one tool.
fn described_by_source(
    files: &Files,
    package: &PackageName,
    tools: &BTreeSet<String>,
) -> Option<String> {
    let only = tools.first().filter(|_| tools.len() == 1).map_or(package.as_str(), String::as_str);
    let sources = [
        format!("{only}.py"),
        format!("{only}.sh"),
        only.into(),
        "main.c".into(),
        "main.cpp".into(),
    ];
    let about = sources
        .iter()
        .find_map(|file| about::about(file, &files.text(files.name_in_any_case(file)?)?));
    about.map(|about| about.description)
}

impl Reader<'_> {
    fn keep<T>(&mut self, result: Result<T, impl Display>) -> Option<T> {
        result.map_err(|fault| self.faults.push(fault.to_string())).ok()
    }

    fn text(&mut self, file: &str) -> Option<String> {
        let text = read_small(self.files, self.files.get_any_case(file)?);
        self.keep(text.map_err(|fault| format!("{file}: {fault}")))
    }

    fn parsed<T>(&mut self, file: &str, parse: impl Fn(&str) -> Result<T, String>) -> Option<T> {
        let text = self.text(file)?;
        self.keep(parse(&text))
    }

    /// Reads a file that must hold a single value.
    fn single<T, E: Display>(
        &mut self,
        file: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Option<T> {
        let text = self.text(file)?;
        let mut lines = content_lines(&text);
        let (number, line) = lines.next()?;
        if let Some((number, _)) = lines.next() {
            self.faults.push(format!("{file}, line {number}: the file must hold just one {file}"));
        }
        self.keep(parse(line).map_err(|fault| format!("{file}, line {number}: {fault}")))
    }

    fn prose(&mut self, file: &str) -> Option<String> {
        Some(text::prose(&self.text(file)?)).filter(|text| !text.trim().is_empty())
    }

    fn html(&mut self, file: &str) -> Option<String> {
        Some(text::without_html(&self.prose(file)?))
    }

    fn check_id(&mut self) {
        let Some(text) = self.text("id") else { return };
        let lines: Vec<String> =
            content_lines(&text).map(|(_, line)| text::one_line(line).to_lowercase()).collect();
        let format = lines.get(1).and_then(|line| line.strip_prefix("<package version "));
        if lines.first().is_none_or(|line| line != "<grass extension package>") {
            self.faults.push("id: the first line is not `<GRASS extension package>`".into());
        } else if let Some(format) = format.map(|rest| rest.trim_end_matches('>'))
            && !version::parse(format).is_ok_and(|format| format.major == 1)
        {
            self.faults.push(format!("id: this gem reads package version 1.x, not {format}"));
        }
    }

    /// All menu files are checked. The nested format is the richest, so it is preferred.
    fn menu(&mut self, described: &[Described]) -> Vec<menu::MenuItem> {
        let mut read = |file: &str, parse: fn(&str) -> Result<Vec<menu::MenuItem>, String>| {
            self.parsed(file, |text| parse(text).map_err(|fault| format!("{file}, {fault}")))
                .filter(|entries| !menu::programs(entries).is_empty())
        };
        let flat = read("entries-gisman", menu::parse_flat);
        let old = read("menu.tcl", menu::parse_tcltk)
            .or_else(|| read("main/menu.tcl", menu::parse_tcltk));
        let old = old.map(|mut entries| {
            for Described { file, tool, .. } in described {
                menu::redirect(&mut entries, files::split(file).1, tool);
            }
            entries
        });
        read("entries-gisman2", menu::parse_nested).or(flat).or(old).unwrap_or_default()
    }

    /// `commands` is free text in GEM (`r.cva (viewsheds)`): the tools are the leading
    /// words of a line that look like the names of tools.
    fn listed_tools(&mut self) -> Vec<String> {
        let text = self.html("commands").unwrap_or_default();
        let is_tool =
            |word: &&str| name::is_legal(word) && word.trim_end_matches('.').contains('.');
        let words =
            |line| str::split(line, [' ', '\t', ',', ';', ':']).filter(|word| !word.is_empty());
        text.lines().flat_map(|line| words(line).take_while(is_tool)).map(str::to_owned).collect()
    }
}

fn read_small(files: &Files, path: &Path) -> Result<String, String> {
    let bytes = files.read(path, MAX_METADATA_BYTES).map_err(|cause| error::plain(&cause))?;
    let bytes = bytes.ok_or("the file is larger than 1 MiB")?;
    grass_kit::text::decode(&bytes).map(Into::into).map_err(|cause| cause.to_string())
}
