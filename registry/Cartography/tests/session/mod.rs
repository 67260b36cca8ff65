//! A real GRASS project in a scratch HOME, with this package's tools under their own names.
//!
//! `ps.map` is ours. GRASS's is `$GISBASE/bin/ps.map`.

#![allow(dead_code, reason = "each test program uses its own part")]

use std::path::Path;
use std::process::{Command, Output};

use tempfile::TempDir;

pub struct Session {
    home: TempDir,
}

impl Session {
    /// `crs` is as for `grass -c`, such as `EPSG:3358`.
    pub fn new(crs: &str) -> Self {
        let session = Self { home: TempDir::new().unwrap() };
        let binaries = Path::new(env!("CARGO_BIN_EXE_ps-map")).parent().unwrap().display();
        session.sh(&format!(
            "grass -c {crs} project -e; mkdir bin
             printf 'GISDBASE: %s\\nLOCATION_NAME: project\\nMAPSET: PERMANENT\\n' \"$HOME\" > gisrc
             for tool in ps-map p-labels; do
                 ln -s '{binaries}'/$tool bin/${{tool//-/.}}
             done
             G=$(grass --config path)
             echo \"export GISBASE=$G GISRC=$HOME/gisrc LD_LIBRARY_PATH=$G/lib PYTHONPATH=$G/etc/python\" > env
             echo \"PATH=$HOME/bin:$G/bin:$G/scripts:$PATH\" >> env"
        ));
        session
    }

    pub fn home(&self) -> &Path {
        self.home.path()
    }

    /// Writes a file in HOME.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.home().join(name), contents).unwrap();
    }

    /// Reads a file in HOME.
    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.home().join(name)).unwrap()
    }

    pub fn run(&self, script: &str) -> Output {
        Command::new("/bin/bash")
            .args(["-euo", "pipefail", "-c", &format!("[ ! -e env ] || . ./env\n{script}")])
            .env_clear()
            .envs([
                ("PATH", "/usr/bin:/bin"),
                ("LANG", "C.UTF-8"),
                ("GRASS_MESSAGE_FORMAT", "plain"),
            ])
            .env("HOME", self.home.path())
            .current_dir(self.home.path())
            .output()
            .unwrap()
    }

    /// Runs a script that must succeed, in HOME, and gives its standard output.
    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        let output = self.run(script);
        assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Asserts that a script exits with 1, says `message`, and leaves the mapset's files as they were.
    #[track_caller]
    pub fn refuses(&self, script: &str, message: &str) {
        let files = || self.sh("find project -type f -exec cksum {} + | sort");
        let (before, output) = (files(), self.run(script));
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{script}\n{said}");
        assert!(said.contains(message), "no {message:?} in {said}");
        assert_eq!(files(), before);
    }
}
