//! The cmake builder: runs the real cmake on a copy of the source, with gem's own `build_addon`.

use std::path::Path;
use std::process::Command;

use itertools::Itertools;

use super::build_folder::BuildFolder;
use super::builder::{BuildError, Builder, FailedFolders};
use super::context::BuildContext;
use super::log::Log;
use super::{compiler_flags, diagnose, retry, toolchain};
use crate::error::Result;
use crate::grass::{BuildSettings, Installation, Python};
use crate::package::layout::Language;
use crate::package::{flags, script};
use crate::sys::{disk, parallel};

const MODULES: [(&str, &str); 2] = [
    ("build_addon.cmake", include_str!("stand_ins/build_addon.cmake")),
    ("GRASSConfig.cmake", include_str!("stand_ins/GRASSConfig.cmake")),
];

/// Each language, the variable that names its compiler, and its name in cmake.
const COMPILERS: [(Language, &str, &str); 2] =
    [(Language::C, "CC", "C"), (Language::Cxx, "CXX", "CXX")];

const FINDER: &str = include_str!("stand_ins/FindLibrary.cmake");

/// The libraries that only GRASS's modules find, each with its header and the names of its file.
const FOUND_BY_GRASS: [[&str; 3]; 3] = [
    ["FFTW", "fftw3.h", "fftw3"],
    ["CBLAS", "cblas.h", "cblas openblas blas"],
    ["LAPACKE", "lapacke.h", "lapacke openblas"],
];

pub struct CMakeBuilder;

impl Builder for CMakeBuilder {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let grass = context.grass.ok_or(BuildError::NoGrass)?;
        let place = BuildFolder::with_copy(context)?;
        let (modules, build) = (place.root.join("modules"), place.root.join("build"));
        for (name, text) in MODULES {
            disk::write(&modules.join(name), text, false)?;
        }
        for [name, header, libraries] in FOUND_BY_GRASS {
            let text = FINDER.replace("@NAME@", name).replace("@HEADER@", header);
            let file = modules.join(format!("last/Find{name}.cmake"));
            disk::write(&file, text.replace("@LIBRARIES@", libraries), false)?;
        }
        disk::write(&modules.join("settings.cmake"), module_settings(grass), false)?;
        let mut log = Log::start(context, "Building")?;
        retry::build(context, grass, &mut log, |settings, log| {
            let mut run = |words: &[String]| {
                let mut command = Command::new("cmake");
                command.args(words).current_dir(&place.root).env("LC_ALL", "C");
                command
                    .env_remove("MAKEFLAGS")
                    .env_remove("DESTDIR")
                    .env("GISBASE", &grass.gisbase);
                command.envs(["CC", "CXX"].map(|name| (name, setting(context, settings, name))));
                place.enter(&mut command, context);
                log.run("cmake", command, |_| false, diagnose::explainer(context))
            };
            disk::remove(&build)?;
            run(&configuration(context, grass, settings, &place, &modules)?)?;
            let cores = parallel::cores().to_string();
            run(&["--build", "build", "--parallel", &cores].map(str::to_owned))?;
            run(&["--install", "build"].map(str::to_owned)).map(|()| Vec::new())
        })?;
        place.collect(&place.output, context.stage, |path| !path.starts_with("docs/"))?;
        Ok(Vec::new())
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        let missing = toolchain::missing(context, programs(context));
        missing.into_iter().chain(toolchain::missing_headers(context)).collect()
    }

    fn toolchain(&self, context: &BuildContext) -> Option<Vec<String>> {
        let modules = MODULES.map(|(_, text)| text.to_owned());
        Some([toolchain::identity(context, programs(context)), modules.into()].concat())
    }

    fn name(&self) -> Option<&'static str> {
        Some("cmake")
    }
}

fn uses_ninja(context: &BuildContext) -> bool {
    context.find_program("make").is_none() && context.find_program("ninja").is_some()
}

fn has_source(context: &BuildContext, language: Language) -> bool {
    let mut files = context.package.files.names().filter(|file| !script::is_auxiliary(file));
    files.any(|file| Language::of(file) == Some(language))
}

fn programs(context: &BuildContext) -> Vec<String> {
    let used = COMPILERS.iter().filter(|(language, ..)| has_source(context, *language));
    let compilers = used.map(|(_, variable, _)| toolchain::program(context, variable));
    let builds = if uses_ninja(context) { "ninja" } else { "make" };
    ["cmake", builds].map(str::to_owned).into_iter().chain(compilers).collect()
}

/// `project` tries both compilers unless it names its languages. These options spare it the try of
/// one that the machine lacks, and that no source needs.
fn without_absent_compilers(context: &BuildContext) -> Vec<String> {
    let is_absent =
        |variable| context.find_program(&toolchain::program(context, variable)).is_none();
    let absent = COMPILERS.iter().filter(|(_, variable, _)| is_absent(variable));
    // Any program that exists will do, because it is never run.
    let settings = ["=cmake", "_ID_RUN=ON", "_FORCED=ON"];
    absent
        .flat_map(|(.., name)| settings.map(|rest| format!("-DCMAKE_{name}_COMPILER{rest}")))
        .collect()
}

/// A setting of GRASS's, unless `--options` overrides it.
fn setting(context: &BuildContext, settings: &BuildSettings, name: &str) -> String {
    toolchain::overridden(context, name).unwrap_or(settings.get(name).unwrap_or("").to_owned())
}

fn configuration(
    context: &BuildContext,
    grass: &Installation,
    settings: &BuildSettings,
    place: &BuildFolder,
    modules: &Path,
) -> Result<Vec<String>> {
    let words = |name| flags::words(&setting(context, settings, name));
    let in_file = |name, parts: &[Vec<String>]| {
        compiler_flags::in_file(&place.root.join(name), &parts.concat())
    };
    let (compile, options) =
        (compiler_flags::compile(context, grass, &place.root), context.flags.split_options().1);
    let for_compiler =
        |name| in_file(name, &[words("CPPFLAGS"), words(name), compile.clone(), options.clone()]);
    let search = in_file(
        "search",
        &[compiler_flags::link(context, grass, &place.output), words("LINK_FLAGS")],
    )?;
    let last = in_file("libraries", &[options.clone(), words("MATHLIB")])?;
    let text = |path: &Path| path.display().to_string();
    let list = |paths: Vec<&Path>| paths.into_iter().map(text).join(";");
    let (of_grass, finders) = (grass.cmake_modules(), modules.join("last"));
    let prefixes = context.dependency_prefixes.iter().chain(&settings.prefixes);
    let variables = [
        (
            "CMAKE_MODULE_PATH",
            list([modules].into_iter().chain(of_grass.as_deref()).chain([&*finders]).collect()),
        ),
        ("CMAKE_PREFIX_PATH", list(prefixes.map(AsRef::as_ref).collect())),
        ("GRASS_DIR", text(modules)),
        ("PYTHON_EXECUTABLE", text(&Python::of(Some(grass)).program)),
        ("CMAKE_INSTALL_PREFIX", text(&place.output)),
        ("CMAKE_INSTALL_LIBDIR", "lib".to_owned()),
        ("CMAKE_C_FLAGS", for_compiler("CFLAGS")?),
        ("CMAKE_CXX_FLAGS", for_compiler("CXXFLAGS")?),
        ("CMAKE_EXE_LINKER_FLAGS", search.clone()),
        ("CMAKE_SHARED_LINKER_FLAGS", search),
        ("CMAKE_C_STANDARD_LIBRARIES", last.clone()),
        ("CMAKE_CXX_STANDARD_LIBRARIES", last),
        ("CMAKE_BUILD_WITH_INSTALL_RPATH", "ON".to_owned()),
        ("CMAKE_INSTALL_RPATH_USE_LINK_PATH", "ON".to_owned()),
        // cmake 4 refuses a file that asks for a version before this one.
        ("CMAKE_POLICY_VERSION_MINIMUM", "3.5".to_owned()),
    ];
    let generator = if uses_ninja(context) { "Ninja" } else { "Unix Makefiles" };
    let fixed =
        ["-S", &text(&place.source), "-B", "build", "-G", generator, "--no-warn-unused-cli"]
            .map(str::to_owned);
    let given = flags::words(context.flags.config_opts.as_deref().unwrap_or(""));
    Ok(fixed
        .into_iter()
        .chain(variables.map(|(name, value)| format!("-D{name}={value}")))
        .chain(without_absent_compilers(context))
        .chain(given)
        .collect())
}

/// The file that tells gem's modules about this GRASS.
fn module_settings(grass: &Installation) -> String {
    let settings = grass.build_settings();
    let mut libraries = settings.libraries.clone();
    libraries
        .extend(settings.libraries.get("g3d").map(|flag| ("raster3d".to_owned(), flag.clone())));
    let text = |path: &Path| vec![path.display().to_string()];
    let variables = [
        ("GRASS_VERSION", vec![grass.version.to_string()]),
        ("GRASS_VERSION_STRING", vec![grass.version.to_string()]),
        ("GRASS_INCLUDE_DIR", text(&grass.include_folder())),
        ("GRASS_UTILS_DIR", text(&grass.gisbase.join("utils"))),
        ("GEM_LIBRARY_NAMES", libraries.keys().cloned().collect()),
        ("GEM_LIBRARY_FLAGS", libraries.into_values().collect()),
        ("GEM_OTHER_LIBRARIES", compiler_flags::any_library(grass)),
        ("GEM_GDAL_FLAGS", settings.words("GDALLIBS")),
        ("GEM_PROJ_FLAGS", settings.words("PROJLIB")),
        ("GEM_ZLIB_FLAGS", settings.words("ZLIB")),
    ];
    let quoted = |word: &String| {
        format!(" \"{}\"", word.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$"))
    };
    variables
        .iter()
        .map(|(name, words)| format!("set({name}{})\n", words.iter().map(quoted).join("")))
        .collect()
}
