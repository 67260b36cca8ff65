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
use crate::package::build_files::cmake;
use crate::package::files::split;
use crate::package::flags;
use crate::sys::{disk, parallel};

const MODULES: [(&str, &str); 2] = [
    ("build_addon.cmake", include_str!("stand_ins/build_addon.cmake")),
    ("GRASSConfig.cmake", include_str!("stand_ins/GRASSConfig.cmake")),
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

/// cmake looks for both compilers unless each `project` names its languages.
fn programs(context: &BuildContext) -> Vec<String> {
    let files = &context.package.files;
    let lists = files.names().filter(|file| split(file).1 == cmake::FILE);
    let lists = lists.filter_map(|file| files.text(file)).join("\n");
    let projects = lists.split("project(").skip(1).filter_map(|rest| rest.split(')').next());
    let uses = |language: &str| {
        projects.clone().any(|arguments| {
            let named =
                || arguments.split_whitespace().filter(|one| ["C", "CXX", "NONE"].contains(one));
            named().count() == 0 || named().contains(&language)
        })
    };
    let compilers =
        [("C", "CC"), ("CXX", "CXX")].into_iter().filter(|(language, _)| uses(language));
    let builds = if uses_ninja(context) { "ninja" } else { "make" };
    let compilers = compilers.map(|(_, variable)| toolchain::program(context, variable));
    ["cmake", builds].map(str::to_owned).into_iter().chain(compilers).collect()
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
    let of_grass = grass.cmake_modules();
    let prefixes = context.dependency_prefixes.iter().chain(&settings.prefixes);
    let variables = [
        ("CMAKE_MODULE_PATH", list([modules].into_iter().chain(of_grass.as_deref()).collect())),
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
