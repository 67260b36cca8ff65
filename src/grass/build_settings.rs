//! The compilers, flags and libraries with which addons are built for a GRASS, under the names that
//! they have in its make system.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use itertools::Itertools;
use semver::Version;

use super::folders::{self, Folders};
use super::packager_flags;
use crate::package::build_files::Variables;
use crate::package::{flags, makefile};
use crate::sys::{disk, os, process};

/// Each variable that names a program, and the programs that may take its place.
const PROGRAMS: [(&str, &str); 10] = [
    ("CC", "cc gcc clang"),
    ("CXX", "c++ g++ clang++"),
    ("FC", "f77 gfortran"),
    ("AR", "ar"),
    ("RANLIB", "ranlib"),
    ("LEX", "flex"),
    ("YACC", "bison"),
    ("PERL", "perl"),
    ("INSTALL", "install"),
    ("PYTHON", "python3"),
];

/// The settings of a GRASS that has none for make.
const USUAL: &str = include_str!("usual_settings.make");

#[derive(Debug, Clone, Default)]
pub struct BuildSettings {
    values: BTreeMap<String, String>,
    /// The variables whose values are not the packager's.
    changed: BTreeSet<String>,
    /// GRASS's libraries by their short names, each with its flag for the linker.
    pub libraries: BTreeMap<String, String>,
    /// Folders like `/usr/local`, with the libraries that GRASS was built on.
    pub prefixes: Vec<PathBuf>,
    /// The programs of GRASS's conda environment, which need not be active.
    pub conda_programs: Option<PathBuf>,
}

impl BuildSettings {
    pub fn read(folders: &Folders, version: &Version, conda: Option<PathBuf>) -> Self {
        let recorded = |name| folders::recorded(&folders.python, name).unwrap_or_default();
        let of_cmake = recorded("GRASS_CMAKE_PREFIX_PATH");
        let prefixes = conda.iter().cloned().chain(of_cmake.split(';').map(PathBuf::from));
        let mut settings = Self {
            prefixes: prefixes.filter(|top| top.is_dir() && top != "/usr").unique().collect(),
            conda_programs: conda.map(|folder| folder.join("bin")),
            ..Self::default()
        };
        let platform = fs::read_to_string(folders.include.join("Make/Platform.make"));
        settings.values = assignments(platform.as_deref().unwrap_or(USUAL));
        if platform.is_err() {
            settings.add_found_libraries();
            for (name, of_cmake) in
                [("CC", "GRASS_CMAKE_C_COMPILER"), ("CXX", "GRASS_CMAKE_CXX_COMPILER")]
            {
                settings
                    .set(name, flags::join([recorded(of_cmake)].iter().filter(|p| !p.is_empty())));
            }
        }
        // From 8.5 every GRASS has GDAL and no longer says so, but addons' Makefiles still ask.
        for name in ["USE_GDAL", "USE_OGR"] {
            if settings.get(name).is_none() {
                settings.set(name, "1".to_owned());
            }
        }
        settings.filter_flags(packager_flags::without_vanished_paths);
        settings.choose_programs();
        settings.add_derived(&folders.lib, version);
        settings
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    pub fn words(&self, name: &str) -> Vec<String> {
        flags::words(self.get(name).unwrap_or(""))
    }

    pub fn set(&mut self, name: &str, value: String) {
        if self.values.insert(name.to_owned(), value.clone()).is_none_or(|old| old != value) {
            self.changed.insert(name.to_owned());
        }
    }

    /// Assignments for make: of all variables, or of those that differ from the packager's.
    pub fn as_makefile(&self, only_changes: bool) -> String {
        let wanted =
            self.values.iter().filter(|(name, _)| !only_changes || self.changed.contains(*name));
        let escaped = |value: &str| value.replace('$', "$$").replace('#', "\\#").replace('\n', " ");
        wanted.map(|(name, value)| format!("{name} = {}\n", escaped(value))).collect()
    }

    /// Replaces the words of each list of flags, and says whether any changed.
    pub fn filter_flags(&mut self, filter: impl Fn(&[String]) -> Vec<String>) -> bool {
        let is_list = |name: &&String| {
            ["FLAGS", "LIB", "LIBS", "INC", "PATH", "DIRS"].iter().any(|end| name.ends_with(end))
                && !["RANLIB", "LD_SEARCH_FLAGS"].contains(&name.as_str())
        };
        let lists = self.values.keys().filter(is_list).map(|name| (name.clone(), self.words(name)));
        let changes = lists
            .filter_map(|(name, old)| Some((name, Some(filter(&old)).filter(|new| *new != old)?)));
        let changes: Vec<_> = changes.collect();
        changes.iter().for_each(|(name, words)| self.set(name, flags::join(words)));
        !changes.is_empty()
    }

    /// A program on `PATH`, or else in GRASS's conda environment.
    pub fn find(&self, program: &str) -> Option<PathBuf> {
        let of_conda = || Some(self.conda_programs.as_ref()?.join(program));
        process::find(program).or_else(|| of_conda().filter(|file| disk::is_executable(file)))
    }

    /// The folders with the headers that GRASS's own headers include.
    pub fn header_folders(&self) -> Vec<String> {
        let flags =
            ["GDALCFLAGS", "GEOSCFLAGS", "PROJINC", "PQINCPATH"].map(|name| self.words(name));
        let named =
            flags.iter().flatten().filter_map(|word| word.strip_prefix("-I")).map(str::to_owned);
        named
            .chain(["gdal", "postgresql"].iter().filter_map(|name| self.header_folder(name)))
            .unique()
            .collect()
    }

    fn header_folder(&self, name: &str) -> Option<String> {
        let tops =
            self.prefixes.iter().map(PathBuf::as_path).chain(["/usr/local", "/usr"].map(Path::new));
        let folder =
            tops.map(|top| top.join("include").join(name)).find(|folder| folder.is_dir())?;
        folder.to_str().map(str::to_owned)
    }

    fn add_found_libraries(&mut self) {
        for (name, folder) in [
            ("GDALCFLAGS", "gdal"),
            ("PQINCPATH", "postgresql"),
            ("FTINC", "freetype2"),
            ("CAIROINC", "cairo"),
        ] {
            self.set(
                name,
                flags::join(self.header_folder(folder).map(|found| format!("-I{found}"))),
            );
        }
        let tops = || self.prefixes.iter().map(|top| top.display());
        let headers = tops().flat_map(|top| ["-isystem".to_owned(), format!("{top}/include")]);
        let libraries =
            tops().flat_map(|top| [format!("-L{top}/lib"), format!("-Wl,-rpath,{top}/lib")]);
        let (headers, libraries) = (flags::join(headers), flags::join(libraries));
        self.set("ARCH", format!("{}-{}", env::consts::ARCH, env::consts::OS));
        self.set("CPPFLAGS", headers);
        self.set("LINK_FLAGS", libraries);
        if os::IS_MACOS {
            // Apple's compiler has no OpenMP.
            ["OPENMP_CFLAGS", "OPENMP_LIB"].iter().for_each(|name| self.set(name, String::new()));
        }
    }

    fn choose_programs(&mut self) {
        for (name, usual) in PROGRAMS {
            let (old, mut words) = (self.get(name).unwrap_or("").to_owned(), self.words(name));
            let chosen = env::var(name).ok().filter(|_| ["CC", "CXX", "FC"].contains(&name));
            let new = match chosen.filter(|value| !value.trim().is_empty()) {
                Some(chosen) => chosen,
                None if words.first().is_some_and(|first| process::find(first).is_some()) => {
                    continue;
                }
                None => {
                    let own = words.first().and_then(|first| first.rsplit('/').next());
                    let mut names = own.into_iter().chain(usual.split(' '));
                    let found = names.find_map(|one| self.find(one)?.to_str().map(str::to_owned));
                    let program = found.or_else(|| {
                        let bare = words.first().filter(|first| !first.contains('/')).cloned();
                        bare.or(usual.split(' ').next().map(str::to_owned))
                    });
                    // What follows a launcher such as ccache is the vanished compiler.
                    words.retain(|word| word.starts_with('-'));
                    flags::join(
                        program.iter().chain(&packager_flags::without_vanished_paths(&words)),
                    )
                }
            };
            // These start with the same program, and go on with flags.
            for user in ["SHLIB_LD", "SHLIB_LDX", "STLIB_LD", "INSTALL_DATA"] {
                let rest = self.get(user).and_then(|value| value.strip_prefix(&old));
                if let Some(rest) = rest.filter(|rest| !old.is_empty() && rest.starts_with(' ')) {
                    self.set(user, format!("{new}{rest}"));
                }
            }
            self.set(name, new);
        }
    }

    /// Adds what GRASS's make system works out from the packager's settings.
    fn add_derived(&mut self, lib: &Path, Version { major, minor, patch, .. }: &Version) {
        let files = folders::starting_with(lib, "libgrass_");
        for file in files.iter().filter_map(|file| file.file_name()?.to_str()) {
            let stem = packager_flags::library_name(file);
            let Some((stem, name)) =
                stem.and_then(|stem| Some((stem, stem[6..].split('.').next()?)))
            else {
                continue;
            };
            // Several versions may share a folder, so a name with this one's number is preferred.
            if stem.ends_with(&format!(".{major}.{minor}")) {
                self.libraries.insert(name.to_owned(), format!("-l{stem}"));
            } else if !stem.contains('.') {
                self.libraries.entry(name.to_owned()).or_insert(format!("-l{stem}"));
            }
        }
        let libraries = self
            .libraries
            .iter()
            .map(|(name, flag)| (format!("{}LIB", name.to_uppercase()), flag.clone()));
        let libraries: Vec<_> = libraries.collect();
        self.values.extend(libraries);
        let joined = |names: &[&str]| names.iter().filter_map(|name| self.get(name)).join(" ");
        let derived = [
            ("RASTER3DLIB", joined(&["G3DLIB", "RASTER3DLIB"])),
            ("GRAPHLIB", joined(&["DGLLIB"])),
            ("DBMILIB", joined(&["DBMICLIENTLIB", "DBMIBASELIB", "DBMIEXTRALIB"])),
            ("VECT_INC", joined(&["PQINCPATH"])),
            ("VECT_CFLAGS", joined(&["GDALCFLAGS", "GEOSCFLAGS"])),
            ("GRASS_VERSION_MAJOR", major.to_string()),
            ("GRASS_VERSION_MINOR", minor.to_string()),
            ("GRASS_VERSION_NUMBER", format!("{major}.{minor}.{patch}")),
            ("GRASS_LIB_VERSION_NUMBER", format!("{major}.{minor}")),
            // As in make, the environment's variables of these names do not count.
            ("LDFLAGS", String::new()),
            ("LINK", String::new()),
        ];
        self.values.extend(derived.map(|(name, value)| (name.to_owned(), value)));
    }
}

/// The value of each variable that a Makefile of settings assigns.
fn assignments(text: &str) -> BTreeMap<String, String> {
    let mut variables = Variables::new(&|_| None, None);
    for (name, operator, value) in
        makefile::lines(text).iter().filter_map(|l| makefile::assignment(l))
    {
        variables.assign(name, operator, value);
    }
    let value = |name: &str| Some((name.to_owned(), variables.get(name)?.trim().to_owned()));
    variables.names().filter_map(value).collect()
}
