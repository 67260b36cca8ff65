//! The commands that install what a Python lacks and pip cannot supply.

use std::path::Path;

use super::host::Host;
use crate::package::flags;
use crate::sys::{System, SystemPackage, process};

const PIP: SystemPackage =
    SystemPackage { debian: "python3-pip", fedora: "python3-pip", conda: "pip" };
const PYTEST: SystemPackage =
    SystemPackage { debian: "python3-pytest", fedora: "python3-pytest", conda: "pytest" };

impl Host {
    fn is_virtual(&self) -> bool {
        self.prefix != self.base_prefix
    }

    /// The package manager that this Python came from.
    fn system(&self) -> System {
        match Path::new(&self.prefix).join("conda-meta").is_dir() {
            true => System::Conda(self.prefix.clone().into()),
            false if self.base_prefix == "/usr" => System::of(None),
            false => System::Other,
        }
    }

    fn python(&self) -> String {
        flags::join([self.executable.to_string_lossy()])
    }

    pub(super) fn how_to_get_pip(&self) -> String {
        let (system, ensure) = (self.system(), format!("`{} -m ensurepip`", self.python()));
        match (system.lacking(PIP), self.is_virtual()) {
            (Some(name), false) => format!("run {}", system.install_command(name)),
            (_, true) if system == System::Debian && !self.has_module("ensurepip") => {
                format!("run {}, and then {ensure}", system.install_command("python3-venv"))
            }
            _ => format!("run {ensure}"),
        }
    }

    pub fn how_to_get_pytest(&self) -> String {
        let (system, with_pip) =
            (self.system(), format!("`{} -m pip install pytest`", self.python()));
        match system.lacking(PYTEST).filter(|_| !self.is_virtual()) {
            Some(name) => format!("run {}", system.install_command(name)),
            None if self.has_module("pip") => format!("run {with_pip}"),
            None => format!("{}, and then {with_pip}", self.how_to_get_pip()),
        }
    }

    /// Systems whose pip is too old for gem do not yet refuse `--user`.
    pub(super) fn how_to_upgrade_pip(&self) -> String {
        let option = if self.is_virtual() { "" } else { " --user" };
        match self.system() {
            conda @ System::Conda(_) => format!("run {}", conda.install_command("'pip>=22.2'")),
            _ => format!("run `{} -m pip install{option} --upgrade pip`", self.python()),
        }
    }

    pub(super) fn how_to_get(&self, package: SystemPackage) -> String {
        const SEE_SYSTEM: &str =
            "use a virtual environment that is made with --system-site-packages";
        let system = self.system();
        let is_module = package.debian.starts_with("python3-") && package.debian != "python3-dev";
        let is_shut_off = self.is_virtual() && is_module && system != System::Other;
        match (system.lacking(package).map(|name| system.install_command(name)), is_shut_off) {
            (Some(command), false) => format!("run {command}"),
            (Some(command), true) => format!("run {command}, and {SEE_SYSTEM}"),
            (None, true) => format!("the system has it, so {SEE_SYSTEM}"),
            (None, false) if system != System::Other => {
                "the system's package of it is installed, but is out of this Python's reach"
                    .to_owned()
            }
            _ if package.conda == "gdal" && process::find("gdal-config").is_some() => format!(
                "run `{} -m pip install gdal==$(gdal-config --version)`, or use GRASS's own Python",
                self.python()
            ),
            _ => "install it in the way that this Python was installed, or use GRASS's own Python"
                .to_owned(),
        }
    }
}
