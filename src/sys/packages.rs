//! The system's package manager, and which of its packages has a missing file.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::process;

/// Each row has the names of headers, programs and libraries, and then the package that has them
/// in Debian, in Fedora and in conda-forge. A dash means that there is none.
const PACKAGES: &str = include_str!("packages.txt");

/// The names that one package has in each system.
#[derive(Clone, Copy, PartialEq)]
pub struct SystemPackage {
    pub debian: &'static str,
    pub fedora: &'static str,
    pub conda: &'static str,
}

#[derive(Clone, PartialEq)]
pub enum System {
    /// Also the systems that derive from it.
    Debian,
    /// Also the others that use dnf.
    Fedora,
    /// An environment, with its folder.
    Conda(PathBuf),
    Other,
}

impl SystemPackage {
    /// The package with a header, a program or a library, if that is known.
    pub fn providing(thing: &str) -> Option<Self> {
        let is_it = |name: &str| {
            let rest = thing.strip_prefix(name);
            rest.is_some_and(|rest| {
                name.ends_with(['/', '_']) || !rest.starts_with(char::is_alphabetic)
            })
        };
        let mut rows = PACKAGES.lines().filter(|line| !line.starts_with('#'));
        rows.find_map(|row| match row.split_whitespace().collect::<Vec<_>>()[..] {
            [names, debian, fedora, conda] if names.split(',').any(is_it) => {
                Some(Self { debian, fedora, conda })
            }
            _ => None,
        })
    }
}

impl System {
    /// The conda environment if there is one, and else the operating system.
    pub fn of(conda: Option<PathBuf>) -> Self {
        let read = || ["/etc/os-release", "/usr/lib/os-release"].map(fs::read_to_string);
        let of_release =
            || Self::of_release(&read().into_iter().flatten().next().unwrap_or_default());
        conda.map_or_else(of_release, Self::Conda)
    }

    fn of_release(text: &str) -> Self {
        let ids = text.lines().filter_map(|l| l.strip_prefix("ID=").or(l.strip_prefix("ID_LIKE=")));
        let mut names = ids.flat_map(|line| line.split([' ', '"', '\'']));
        let known = names.find_map(|name| match name {
            "debian" | "ubuntu" => Some(Self::Debian),
            "fedora" | "rhel" | "centos" => Some(Self::Fedora),
            _ => None,
        });
        known.unwrap_or(Self::Other)
    }

    /// The package's name here, unless it has none or is installed.
    pub fn lacking(&self, package: SystemPackage) -> Option<&'static str> {
        let name = match self {
            Self::Debian => package.debian,
            Self::Fedora => package.fedora,
            Self::Conda(_) => package.conda,
            Self::Other => return None,
        };
        (name != "-" && !self.has(name)).then_some(name)
    }

    fn has(&self, name: &str) -> bool {
        let ask = |program: &str, options: &[&str]| {
            // The user's PATH may be the very reason why something is missing.
            let program = process::find(program).unwrap_or(Path::new("/usr/bin").join(program));
            let mut command = Command::new(program);
            let output = process::capture(command.args(options).arg(name), Duration::from_secs(10));
            output.ok().filter(|output| output.status.success())
        };
        match self {
            Self::Debian => {
                ask("dpkg-query", &["--show", "--showformat=${Status}\n"]).is_some_and(|output| {
                    String::from_utf8_lossy(&output.stdout).contains(" installed")
                })
            }
            Self::Fedora => ask("rpm", &["--query", "--whatprovides"]).is_some(),
            Self::Conda(folder) => {
                // A record is named NAME-VERSION-BUILD.json.
                let mut records =
                    fs::read_dir(folder.join("conda-meta")).into_iter().flatten().flatten();
                records.any(|one| {
                    one.file_name().to_string_lossy().rsplitn(3, '-').nth(2) == Some(name)
                })
            }
            Self::Other => false,
        }
    }

    /// The command that installs a package, in backquotes.
    pub fn install_command(&self, name: &str) -> String {
        let program = match self {
            Self::Conda(folder) => {
                let installers = ["conda", "mamba", "micromamba"];
                let installer = installers.into_iter().find(|name| process::find(name).is_some());
                let (installer, folder) = (installer.unwrap_or("conda"), folder.to_string_lossy());
                let folder = shlex::try_quote(&folder).unwrap_or_default();
                return format!(
                    "`{installer} install --prefix {folder} --channel conda-forge {name}`"
                );
            }
            Self::Fedora => "dnf",
            Self::Debian | Self::Other => "apt",
        };
        match process::find("sudo") {
            Some(_) => format!("`sudo {program} install {name}`"),
            None => format!("`{program} install {name}` as root"),
        }
    }

    /// Words in brackets that name the package with `thing`. They are empty if no package would help.
    pub fn hint(&self, thing: &str) -> String {
        match SystemPackage::providing(thing).and_then(|package| self.lacking(package)) {
            Some(name) if *self == Self::Debian => format!(" (Debian package {name})"),
            Some(name) => format!(" (install it with {})", self.install_command(name)),
            None => String::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_matches_as_a_whole_word() {
        let debian = |thing| SystemPackage::providing(thing).map(|package| package.debian);
        assert_eq!(["proj.h", "proj", "proj_api.h"].map(debian), [Some("libproj-dev"); 3]);
        assert_eq!(["project.h", "ccmath", "makedepend"].map(debian), [None; 3]);
        let mut rows = PACKAGES.lines().filter(|line| !line.starts_with('#'));
        assert!(rows.all(|row| row.split_whitespace().count() == 4));
    }

    #[test]
    fn a_system_is_known_by_the_one_that_it_is_like() {
        assert!(
            System::of_release("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"") == System::Fedora
        );
        assert!(System::of_release("ID=linuxmint\nID_LIKE=ubuntu") == System::Debian);
        assert!(System::of_release("ID=arch\nBUILD_ID=debian") == System::Other);
    }
}
