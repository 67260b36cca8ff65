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
use super::{diagnose, toolchain};
use crate::error::{Error, IoContext, Result};
use crate::grass::Installation;
use crate::package::files::split;
use crate::package::{makefile, script};
use crate::sys::{disk, os};

/// Each kind of source, the variable that names its compiler, and that variable's usual value.
const COMPILERS: [(&str, &str, &str); 4] =
    [(".c", "CC", "gcc"), (".cpp", "CXX", "g++"), (".l", "LEX", "flex"), (".y", "YACC", "bison")];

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
        let mut parallel = make(&[]);
        context.jobs.configure_make(&mut parallel);
        // Many Makefiles do not state their order, so a failed parallel build is tried serially.
        let failed = match run(&mut log, parallel, &place) {
            Ok(failed) if failed.is_empty() => failed,
            _ => run(&mut log, make(&[]), &place)?,
        };
        if !failed.is_empty() {
            let error =
                log.failure("make", format!("failed in {}", failed.join(", ")), diagnose::explain);
            if !context.force
                && !failed.iter().all(|one| context.flags.failed_folders.contains(one))
            {
                return Err(error.detail("--force installs the rest of the package"));
            }
            context.reporter.warn(&format!(
                "{} is incomplete: {}",
                package.meta.name,
                error.full_text()
            ));
        }
        let makefiles =
            package.files.names().filter(|file| makefile::NAMES.contains(&split(file).1));
        let makefiles: Vec<String> =
            makefiles.filter_map(|file| package.files.text(file)).collect();
        if makefiles.iter().any(|text| makefile::has_install_rule(text)) {
            // Install rules copy the manuals that were not made, so empty ones stand in.
            for program in makefiles.iter().filter_map(|text| makefile::program(text)) {
                for page in [format!("html/{program}.html"), format!("man/man1/{program}.1")] {
                    disk::write(&place.output.join("docs").join(page), "", false)?;
                }
            }
            let installed = place.create_prefix("installed")?;
            let mut install = make(&[&format!("INST_DIR={}", installed.display()), "install"]);
            install.args((!failed.is_empty()).then_some("--ignore-errors"));
            run(&mut log, install, &place)?;
            place.collect(&installed, stage, |path| !path.starts_with("docs/"))?;
        }
        place.collect(&place.output, stage, |path| !path.starts_with("docs/"))?;
        Ok(failed)
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        let package = context.package;
        let of_grass = match context.grass {
            None => Some(
                "GRASS, and none was found (Debian package grass-dev; --grass names one)".into(),
            ),
            Some(grass) => (!grass.has_make_rules()).then(|| {
                let gisbase = grass.gisbase.display();
                format!(
                    "GRASS's development files, which {gisbase} lacks (Debian package grass-dev)"
                )
            }),
        };
        let of_grass = of_grass.map(|what| format!("{} needs {what}", package.meta.name));
        toolchain::missing(context.package, programs(context)).into_iter().chain(of_grass).collect()
    }

    fn toolchain(&self, context: &BuildContext) -> Option<Vec<String>> {
        Some(toolchain::identity(context.grass, programs(context)))
    }
}

/// The programs that the build will run, as far as the package's files tell.
fn programs(context: &BuildContext) -> Vec<String> {
    let package = context.package;
    let platform = context.grass.map(Installation::make_settings).unwrap_or_default();
    let overrides = context.flags.option_words().join("\n");
    let used = COMPILERS.iter().filter(|(ending, ..)| {
        package.files.names().any(|file| file.ends_with(ending) && !script::is_auxiliary(file))
    });
    let compilers = used.map(|(_, variable, usual)| {
        let value =
            makefile::value(&overrides, variable).or_else(|| makefile::value(&platform, variable));
        value.as_deref().and_then(|value| value.split(' ').next()).unwrap_or(usual).to_owned()
    });
    context.flags.make().into_iter().take(1).chain(compilers).collect()
}

/// Gives the subfolders that failed. One that made its tool first does not count: some have a
/// last rule that has never worked.
fn run(log: &mut Log, command: Command, place: &BuildFolder) -> Result<Vec<String>> {
    let list = place.root.join("error.log");
    disk::remove(&list)?;
    log.run("make", command, |_| false, diagnose::explain)?;
    let made_its_tool = |folder: &&str| {
        let text = fs::read_to_string(Path::new(folder).join("Makefile")).unwrap_or_default();
        let tool =
            makefile::declared_tool(&text).filter(|_| makefile::value(&text, "ETCFILES").is_none());
        tool.is_some_and(|tool| {
            ["bin", "scripts"].iter().any(|at| place.output.join(at).join(&tool).is_file())
        })
    };
    let list = fs::read_to_string(&list).unwrap_or_default();
    let failed = list.lines().filter(|folder| !made_its_tool(folder));
    let names = failed.map(|folder| split(folder.trim_end_matches('/')).1.to_owned());
    Ok(names.collect::<BTreeSet<_>>().into_iter().collect())
}

fn variables(
    context: &BuildContext,
    grass: &Installation,
    place: &BuildFolder,
) -> Result<Vec<String>> {
    let gisbase = place.plain_path(&grass.gisbase, "grass")?;
    let (root, output, gisbase) = (place.root.display(), place.output.display(), gisbase.display());
    let (overrides, options): (Vec<String>, Vec<String>) = context
        .flags
        .option_words()
        .into_iter()
        .partition(|word| makefile::assignment(word).is_some());

    // Flags go through files that the compiler reads, so that neither make nor a shell sees them.
    let flag_file = |name: &str, words: &[String]| {
        let quoted =
            |word: &String| format!("\"{}\"\n", word.replace('\\', "\\\\").replace('"', "\\\""));
        let path = place.root.join(name);
        fs::write(&path, words.iter().map(quoted).collect::<String>()).failed_to("write", &path)?;
        Ok::<_, Error>(format!("@{}", path.display()))
    };
    let bases = || context.dependency_prefixes.iter().map(|base| base.display());
    let mut compile = vec![format!("-ffile-prefix-map={root}=.")];
    compile.extend(bases().map(|base| format!("-I{base}/include")));
    // A GRASS session does not search the prefix's lib/, so each binary gets an rpath.
    let beside = if os::IS_MACOS { "@loader_path" } else { "$ORIGIN" };
    let mut search = vec![format!("-L{output}/lib"), format!("-L{gisbase}/lib")];
    search.extend(bases().map(|base| format!("-L{base}/lib")));
    for folder in [grass.library_folder().display().to_string(), format!("{beside}/../lib")] {
        search.extend(["-Xlinker".into(), "-rpath".into(), "-Xlinker".into(), folder]);
    }
    if !os::IS_MACOS {
        search.push(format!("-Wl,-rpath-link,{output}/lib:{gisbase}/lib"));
        // Otherwise ld checks GDAL and the hundred libraries behind it, which is most of the build.
        search.push("-Wl,--allow-shlib-undefined".to_owned());
    }
    let (compile, search) = (flag_file("compile", &compile)?, flag_file("search", &search)?);
    let options = flag_file("options", &options)?;
    let mathematics = makefile::value(&grass.make_settings(), "MATHLIB").unwrap_or_default();

    let mut variables = vec![
        format!("MODULE_TOPDIR={gisbase}"),
        format!("GISBASE={gisbase}"),
        format!("RUN_GISBASE={gisbase}"),
        format!("RUN_GISRC={}", place.gisrc()?.display()),
        format!("GRASS_HOME={root}"),
        format!("STRINGDIR={root}"),
        format!("ARCH_DISTDIR={output}"),
        format!("ARCH_BINDIR={root}/launcher"),
        format!("INST_DIR={output}"),
        format!("INC=-I{output}/include -I{gisbase}/include {compile} {options}"),
        format!("LD_SEARCH_FLAGS={search}"),
        // It ends every line that links.
        format!("MATHLIB={mathematics} {search} {options}"),
        // This skips the manuals, for which make would run the tools and mkhtml.py call GitHub.
        "CROSS_COMPILING=1".to_owned(),
    ];
    variables.extend(overrides);
    Ok(variables)
}
