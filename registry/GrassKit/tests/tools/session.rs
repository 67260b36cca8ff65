//! The tools of a real GRASS, in a temporary project and a scratch HOME.

use std::path::PathBuf;
use std::process::Command;

use grass_kit::tools::Tools;
use tempfile::TempDir;

pub struct Session {
    pub tools: Tools,
    pub gisbase: PathBuf,
    pub home: TempDir,
}

impl Session {
    pub fn new() -> Self {
        let home = TempDir::new().unwrap();
        let mut grass = Command::new("grass");
        grass.args(["--config", "path"]).env("PATH", "/usr/bin:/bin").env("HOME", home.path());
        let base = String::from_utf8(grass.output().unwrap().stdout).unwrap();
        let base = base.trim();
        let tools = Tools::new()
            .env("HOME", home.path())
            .env("LC_ALL", "C.UTF-8")
            .env("GISBASE", base)
            .env("PATH", format!("{base}/bin:{base}/scripts:/usr/bin:/bin"))
            .env("LD_LIBRARY_PATH", format!("{base}/lib"))
            .env("PYTHONPATH", format!("{base}/etc/python"));
        Self { tools: tools.temporary_project(None).unwrap(), gisbase: base.into(), home }
    }

    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        self.tools.parse(line).unwrap().run().unwrap().text().to_owned()
    }
}
