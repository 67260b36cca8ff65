//! The commands that install what a Python lacks and pip cannot supply.

use std::path::Path;

use super::host::Host;
use crate::package::python::known::SystemPackage;
use crate::sys::process;

fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
}

pub fn apt(package: &str) -> String {
    match process::find("sudo") {
        Some(_) => format!("`sudo apt install {package}`"),
        None => format!("`apt install {package}` as root"),
    }
}

impl Host {
    fn is_virtual(&self) -> bool {
        self.prefix != self.base_prefix
    }

    fn is_debians(&self) -> bool {
        self.base_prefix == "/usr" && Path::new("/etc/debian_version").exists()
    }

    fn conda(&self, package: &str) -> Option<String> {
        let installers = ["conda", "mamba", "micromamba"];
        let installer = installers.into_iter().find(|name| process::find(name).is_some());
        let (installer, prefix) = (installer.unwrap_or("conda"), quoted(&self.prefix));
        let command =
            format!("run `{installer} install --prefix {prefix} --channel conda-forge {package}`");
        Path::new(&self.prefix).join("conda-meta").is_dir().then_some(command)
    }

    pub(super) fn how_to_get_pip(&self) -> String {
        let ensure = format!("`{} -m ensurepip`", quoted(&self.executable.to_string_lossy()));
        self.conda("pip").unwrap_or_else(|| match (self.is_debians(), self.is_virtual()) {
            (true, false) => format!("run {}", apt("python3-pip")),
            (true, true) if !self.has_module("ensurepip") => {
                format!("run {}, and then {ensure}", apt("python3-venv"))
            }
            _ => format!("run {ensure}"),
        })
    }

    /// Systems whose pip is too old for gem do not yet refuse `--user`.
    pub(super) fn how_to_upgrade_pip(&self) -> String {
        let python = quoted(&self.executable.to_string_lossy());
        let option = if self.is_virtual() { "" } else { " --user" };
        self.conda("'pip>=22.2'")
            .unwrap_or(format!("run `{python} -m pip install{option} --upgrade pip`"))
    }

    pub(super) fn how_to_get(&self, package: SystemPackage) -> String {
        self.conda(package.conda).unwrap_or_else(|| match (self.is_debians(), self.is_virtual()) {
            (true, false) => format!("run {}", apt(package.debian)),
            (true, true) => format!(
                "run {}, and use a virtual environment that is made with --system-site-packages",
                apt(package.debian)
            ),
            (false, _) if package.conda == "gdal" && process::find("gdal-config").is_some() => format!("run `{} -m pip install gdal==$(gdal-config --version)`, or use GRASS's own Python", quoted(&self.executable.to_string_lossy())),
(false, _) => "install it in the way that this Python was installed, or use GRASS's own Python".to_owned(),
        })
    }
}
