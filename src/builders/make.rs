//! The make builder: runs GRASS's make system on a copy of the source, with all output sent to a
//! folder laid out like a prefix.
//!
//! That system goes on after a failure in a subfolder and exits 0, leaving only a line in a file.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::build_folder::BuildFolder;
use super::builder::{BuildError, Builder, FailedFolders};
use super::context::BuildContext;
use super::log::Log;
use super::{compiler_flags, diagnose, make_rules, retry, toolchain};
use crate::error::Result;
use crate::grass::Installation;
use crate::package::files::{self, split};
use crate::package::{makefile, name, script};
use crate::sys::disk;

/// Each kind of source, and the variable that names its compiler.
const COMPILERS: [(&str, &str); 4] = [(".c", "CC"), (".cpp", "CXX"), (".l", "LEX"), (".y", "YACC")];

/// The manuals that install rules copy.
const MANUALS: [&str; 3] = ["html/{}.html", "man/man1/{}.1", "mkdocs/source/{}.md"];

/// The folder of the build that stands in for GRASS's.
const RULES: &str = "rules";

pub struct MakeBuilder;

impl Builder for MakeBuilder {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        let grass = context.grass.ok_or(BuildError::NoGrass)?;
        let place = BuildFolder::with_copy(context)?;
        let variables = variables(context, grass, &place)?;
        let make = |words: &[&str]| {
            let mut command = context.make_command(&place.source);
            command.args(&variables).args(words);
            place.enter(&mut command, context);
            command
        };
        let mut log = Log::start(context, "Building")?;
        let failed = retry::build(context, grass, &mut log, |settings, log| {
            make_rules::write(&place.root.join(RULES), grass, settings)?;
            let mut parallel = make(&[]);
            context.jobs.configure_make(&mut parallel);
            // Many Makefiles do not state their order, so a failed parallel build is tried serially.
            match run(context, log, parallel, &place) {
                Ok(failed) if failed.is_empty() => Ok(failed),
                _ => run(context, log, make(&[]), &place),
            }
        })?;
        retry::accept(context, &log, "make", &failed)?;
        let makefiles =
            package.files.names().filter(|file| makefile::NAMES.contains(&split(file).1));
        let makefiles: Vec<String> =
            makefiles.filter_map(|file| package.files.text(file)).collect();
        if makefiles.iter().any(|text| makefile::has_install_rule(text)) {
            // Install rules copy the manuals that were not made, so empty ones stand in.
            for program in makefiles.iter().filter_map(|text| makefile::program(text)) {
                for page in MANUALS.map(|form| form.replace("{}", &program)) {
                    disk::write(&place.output.join("docs").join(page), "", false)?;
                }
            }
            let installed = place.create_prefix("installed")?;
            let mut install = make(&[&format!("INST_DIR={}", installed.display()), "install"]);
            install.args((!failed.is_empty()).then_some("--ignore-errors"));
            run(context, &mut log, install, &place)?;
            place.collect(&installed, stage, |path| !path.starts_with("docs/"))?;
        }
        place.collect(&place.output, stage, |path| !path.starts_with("docs/"))?;
        Ok(failed)
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        // With gem's own rules, scripts need none of GRASS's development files.
        let needs_headers = context.grass.is_none() || programs(context).len() > 1;
        let headers = needs_headers.then(|| toolchain::missing_headers(context)).flatten();
        let programs = context.grass.map(|_| toolchain::missing(context, programs(context)));
        programs.into_iter().flatten().chain(headers).collect()
    }

    fn toolchain(&self, context: &BuildContext) -> Option<Vec<String>> {
        Some(toolchain::identity(context, programs(context)))
    }

    fn name(&self) -> Option<&'static str> {
        Some("make")
    }
}

/// make, and the compilers that it will run, as far as the package's files tell.
fn programs(context: &BuildContext) -> Vec<String> {
    let sources = context.package.files.names().filter(|file| !script::is_auxiliary(file));
    let sources: Vec<&str> = sources.collect();
    let used =
        COMPILERS.iter().filter(|(ending, _)| sources.iter().any(|file| file.ends_with(ending)));
    let compilers = used.map(|(_, variable)| toolchain::program(context, variable));
    context.flags.make().into_iter().take(1).chain(compilers).collect()
}

/// Gives the subfolders that failed. One that made its tool first does not count: some have a
/// last rule that has never worked.
fn run(
    context: &BuildContext,
    log: &mut Log,
    command: Command,
    place: &BuildFolder,
) -> Result<Vec<String>> {
    let list = place.root.join("error.log");
    disk::remove(&list)?;
    log.run("make", command, |_| false, diagnose::explainer(context))?;
    let made_its_tool = |folder: &&str| {
        let text = fs::read_to_string(Path::new(folder).join("Makefile")).unwrap_or_default();
        let tool =
            makefile::declared_tool(&text).filter(|_| makefile::value(&text, "ETCFILES").is_none());
        tool.is_some_and(|tool| {
            ["bin", "scripts"].iter().any(|at| place.output.join(at).join(&tool).is_file())
        })
    };
    let list = fs::read_to_string(&list).unwrap_or_default();
    let mut failed = BTreeSet::new();
    for folder in list.lines().filter(|folder| !made_its_tool(folder)) {
        if !skip_if_no_makefile(context, Path::new(folder), place)? {
            failed.insert(split(folder.trim_end_matches('/')).1.to_owned());
        }
    }
    Ok(failed.into_iter().collect())
}

/// `SUBDIRS` is often every subfolder, such as `tests`. One with no Makefile has nothing to build,
/// and gets a Makefile that lets the install rule pass too.
fn skip_if_no_makefile(context: &BuildContext, folder: &Path, place: &BuildFolder) -> Result<bool> {
    let source = fs::canonicalize(&place.source).unwrap_or_else(|_| place.source.clone());
    let inner = folder.strip_prefix(source).ok().and_then(Path::to_str);
    let Some(inner) = inner.and_then(|inner| files::resolve("", inner)) else { return Ok(false) };
    if !folder.is_dir() || makefile::NAMES.iter().any(|name| folder.join(name).exists()) {
        return Ok(false);
    } else if name::is_tool_shaped(split(&inner).1) {
        let name = &context.package.meta.name;
        context.reporter.warn(&format!("{name} has no Makefile for {inner}, so that is not built"));
    }
    disk::write(&folder.join("Makefile"), "default install:\n\t@:\n", false).map(|()| true)
}

fn variables(
    context: &BuildContext,
    grass: &Installation,
    place: &BuildFolder,
) -> Result<Vec<String>> {
    let gisbase = place.plain_path(&grass.gisbase, "grass")?;
    let (root, output, gisbase) = (place.root.display(), place.output.display(), gisbase.display());
    let (overrides, options) = context.flags.split_options();
    let in_file = |name, words: &[String]| compiler_flags::in_file(&place.root.join(name), words);
    let compile = in_file("compile", &compiler_flags::compile(context, grass, &place.root))?;
    let search = in_file("search", &compiler_flags::link(context, grass, &place.output))?;
    let options = in_file("options", &options)?;
    let mathematics = grass.build_settings().get("MATHLIB").unwrap_or_default();

    let mut variables = vec![
        format!("MODULE_TOPDIR={root}/{RULES}"),
        format!("GISBASE={gisbase}"),
        format!("RUN_GISBASE={gisbase}"),
        format!("RUN_GISRC={}", place.gisrc()?.display()),
        format!("GRASS_HOME={root}"),
        format!("STRINGDIR={root}"),
        format!("ARCH_DISTDIR={output}"),
        format!("ARCH_BINDIR={root}/launcher"),
        format!("INST_DIR={output}"),
        format!("INC=-I{output}/include {compile} {options}"),
        format!("LD_SEARCH_FLAGS={search}"),
        // It ends every line that links.
        format!("MATHLIB={mathematics} {search} {options}"),
        // This skips the manuals, for which make would run the tools and mkhtml.py call GitHub.
        "CROSS_COMPILING=1".to_owned(),
    ];
    variables.extend(overrides);
    Ok(variables)
}
