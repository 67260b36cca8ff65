//! The direct builder: runs the compiler itself, for a package whose build files are plain.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;

use super::builder::{BuildError, Builder, FailedFolders};
use super::context::BuildContext;
use super::log::{Finished, Log};
use super::script::ScriptBuilder;
use super::{compiler_flags, describe, diagnose, light_copy, retry, toolchain};
use crate::error::{IoContext, Result};
use crate::grass::{BuildSettings, Installation};
use crate::package::build_files::{cmake, make};
use crate::package::files::split;
use crate::package::layout::Program;
use crate::package::{Layout, makefile};
use crate::sys::{disk, parallel};

#[derive(Clone, Copy)]
pub enum BuildFile {
    Makefile,
    CMakeLists,
}

pub struct DirectBuilder {
    file: BuildFile,
    layout: Layout,
}

/// What the file says with these settings, if it is plain.
fn read(context: &BuildContext, file: BuildFile, settings: &BuildSettings) -> Option<Layout> {
    let (files, (overrides, _)) = (&context.package.files, context.flags.split_options());
    let overrides = overrides.iter().filter_map(|word| makefile::assignment(word));
    let overrides =
        overrides.map(|(name, operator, value)| operator.is_empty().then_some((name, value)));
    let overrides: Vec<(&str, &str)> = overrides.collect::<Option<_>>()?;
    let setting = |name: &str| {
        let given = overrides.iter().rfind(|(known, _)| *known == name).map(|(_, value)| *value);
        let of_grass = match name {
            "GISBASE" | "MODULE_TOPDIR" => context.grass?.gisbase.to_str(),
            _ => given.or(settings.get(name)),
        };
        of_grass.map(str::to_owned)
    };
    match file {
        BuildFile::Makefile => make::read(files, &setting, &overrides),
        BuildFile::CMakeLists => cmake::read(files, &setting),
    }
}

impl DirectBuilder {
    /// It gives nothing unless the file is plain.
    pub fn of(context: &BuildContext, grass: &Installation, file: BuildFile) -> Option<Self> {
        Some(Self { file, layout: read(context, file, grass.build_settings())? })
    }

    fn compilers(&self) -> Vec<String> {
        let of_program = |program: &Program| {
            let compilers = program.sources.iter().map(|source| program.compiler(source).0);
            compilers.chain([program.linker()]).map(|words| words[0].clone()).collect_vec()
        };
        self.layout.programs.iter().flat_map(of_program).unique().collect()
    }
}

impl Builder for DirectBuilder {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        ScriptBuilder(&self.layout).build(context)?;
        if self.layout.programs.is_empty() {
            return Ok(Vec::new());
        }
        let grass = context.grass.ok_or(BuildError::NoGrass)?;
        let scratch = context.cache.scratch()?;
        let root = fs::canonicalize(scratch.path()).failed_to("read", scratch.path())?;
        let source = root.join("source").join(package.meta.name.as_str());
        package.files.copy_to(&source)?;
        disk::make_parent(&stage.join("bin/tool"))?;
        let (build, done) = (Build { context, grass, root, source }, RefCell::default());
        let mut log = Log::start(context, "Building")?;
        let failed = retry::build(context, grass, &mut log, |settings, log| {
            // Debugging information costs a tenth of the compiler's time, and changes no code.
            let mut settings = settings.clone();
            settings
                .filter_flags(|flags| flags.iter().filter(|flag| *flag != "-g").cloned().collect());
            let layout = read(context, self.file, &settings);
            let failed =
                build.run(&layout.as_ref().unwrap_or(&self.layout).programs, &done, log)?;
            // With no tool left, there is no rest that --force could install.
            match failed.len() == self.layout.tools().count() {
                true => Err(log.first_failure(diagnose::explainer(context))),
                false => Ok(failed.into_iter().unique().collect()),
            }
        })?;
        parallel::drop_in_background(scratch);
        retry::accept(context, &log, "the compiler", &failed).map(|()| failed)
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        let headers =
            (!self.layout.programs.is_empty()).then(|| toolchain::missing_headers(context));
        toolchain::missing(context, self.compilers()).into_iter().chain(headers.flatten()).collect()
    }

    fn toolchain(&self, context: &BuildContext) -> Option<Vec<String>> {
        let flags = format!("{:?}", self.layout.programs);
        Some([toolchain::identity(context, self.compilers()), vec![flags]].concat())
    }

    fn name(&self) -> Option<&'static str> {
        Some("direct")
    }

    fn takes_own_cores(&self) -> bool {
        true
    }
}

struct Build<'a> {
    context: &'a BuildContext<'a>,
    grass: &'a Installation,
    root: PathBuf,
    source: PathBuf,
}

impl Build<'_> {
    /// Compiles and links what is not `done`, and gives the folder of each program that failed.
    fn run(
        &self,
        programs: &[Program],
        done: &RefCell<BTreeSet<PathBuf>>,
        log: &mut Log,
    ) -> Result<Vec<String>> {
        let is_done = |path: &PathBuf| done.borrow().contains(path);
        let mut note = |results: Vec<(PathBuf, Result<Finished>)>| {
            results.into_iter().try_for_each(|(path, finished)| {
                done.borrow_mut().extend(log.add(finished?).then_some(path));
                Ok::<_, crate::error::Error>(())
            })
        };
        let units = programs.iter().flat_map(|one| (0..one.sources.len()).map(move |at| (one, at)));
        let mut units =
            units.filter(|(program, at)| !is_done(&self.object(program, *at))).collect_vec();
        // The largest files start first, so that the cores finish together.
        units.sort_by_cached_key(|(program, at)| {
            let file = self.source.join(&program.folder).join(&program.sources[*at]);
            std::cmp::Reverse(fs::metadata(file).map_or(0, |file| file.len()))
        });
        let compile = |(program, at): &(&Program, usize)| {
            (self.object(program, *at), self.compile(program, *at))
        };
        note(parallel::map(&units, parallel::cores(), compile))?;
        let is_ready = |program: &&Program| {
            !is_done(&self.tool(program))
                && (0..program.sources.len()).all(|at| is_done(&self.object(program, at)))
        };
        let ready = programs.iter().filter(is_ready).collect_vec();
        note(parallel::map(&ready, parallel::cores(), |one| (self.tool(one), self.link(one))))?;
        let failed = programs.iter().filter(|program| !is_done(&self.tool(program)));
        let folder = |program: &Program| match split(program.folder.trim_end_matches('/')).1 {
            "" => program.tool.clone(),
            name => name.to_owned(),
        };
        Ok(failed.map(folder).collect())
    }

    fn object(&self, program: &Program, at: usize) -> PathBuf {
        let name = Path::new(&program.sources[at]).with_extension("o");
        self.root.join(format!("{}-{at}-{}", program.tool, split(&name.to_string_lossy()).1))
    }

    fn tool(&self, program: &Program) -> PathBuf {
        self.context.stage.join("bin").join(&program.tool)
    }

    fn command(&self, program: &Program, words: &[String]) -> Command {
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.source.join(&program.folder));
        self.context.export(&mut command, self.context.stage);
        // Failures are explained by the compiler's English words.
        command.env("LC_ALL", "C").env("PATH", self.context.search_path(None));
        // With larger steps for its memory, a small link takes a tenth less time.
        command.env("MALLOC_TOP_PAD_", "16777216");
        command
    }

    fn compile(&self, program: &Program, at: usize) -> Result<Finished> {
        let source = &program.sources[at];
        let (compiler, flags) = program.compiler(source);
        let mut command = self.command(program, compiler);
        let folder = format!("source/{}/{}", self.context.package.meta.name, program.folder);
        command.args(flags).args(compiler_flags::compile(self.context, self.grass, &self.root));
        command.args(self.context.flags.split_options().1).arg("-DPACKAGE=\"grassmods\"");
        command.arg(format!("-DRELDIR=\"{}\"", folder.trim_end_matches('/')));
        // The compiler would take such a name for an option.
        let source = if source.starts_with(['-', '@']) { &format!("./{source}") } else { source };
        command.arg("-o").arg(self.object(program, at)).args(["-pipe", "-c", source]);
        self.on_a_core(command)
    }

    fn link_with(&self, program: &Program, output: &Path, flags: &[String]) -> Result<Finished> {
        let mut command = self.command(program, program.linker());
        command.args(compiler_flags::link(self.context, self.grass, self.context.stage));
        command.arg("-o").arg(output);
        command.args((0..program.sources.len()).map(|at| self.object(program, at))).args(flags);
        self.on_a_core(command)
    }

    /// Links the tool, and beside it the light copy that gives its interface.
    fn link(&self, program: &Program) -> Result<Finished> {
        let Some(flags) = light_copy::link_flags(self.context, self.grass, program) else {
            return self.link_tool(program);
        };
        let copy = self.root.join("light").join(&program.tool);
        disk::make_parent(&copy)?;
        let link_copy = || self.link_with(program, &copy, &flags).is_ok_and(|one| one.succeeded());
        let (has_copy, linked) = parallel::join(link_copy, || self.link_tool(program));
        if has_copy && linked.as_ref().is_ok_and(Finished::succeeded) {
            describe::ask_copy(self.context, &self.tool(program), &copy);
        }
        linked
    }

    /// A build file often leaves out a library that another GRASS links by itself. So if symbols
    /// are missing, all of GRASS's libraries are offered, and then GDAL and PROJ.
    fn link_tool(&self, program: &Program) -> Result<Finished> {
        let flags = [program.link_flags.clone(), self.context.flags.split_options().1].concat();
        let link = |more: &[String]| {
            self.link_with(program, &self.tool(program), &[&flags, more].concat())
        };
        let mut first = link(&[])?;
        let (own, settings) =
            (compiler_flags::any_library(self.grass), self.grass.build_settings());
        let others = [own.clone(), settings.words("GDALLIBS"), settings.words("PROJLIB")].concat();
        for more in [own, others] {
            if !first.succeeded() && first.says("ndefined") {
                let next = link(&more)?;
                if next.succeeded() || next.says("ndefined") {
                    first = next;
                }
            }
        }
        Ok(first)
    }

    fn on_a_core(&self, command: Command) -> Result<Finished> {
        let _core = self.context.jobs.acquire();
        Finished::run(command)
    }
}
