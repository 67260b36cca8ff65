//! A real GRASS project in a scratch HOME, with g.model under its own name.

use std::process::{Command, Output};

use tempfile::TempDir;

pub struct Session {
    home: TempDir,
}

impl Session {
    /// The region has 10 x 10 cells, and the map `dem` holds their row numbers.
    pub fn new() -> Self {
        let session = Self { home: TempDir::new().unwrap() };
        let binary = env!("CARGO_BIN_EXE_g-model");
        session.sh(&format!(
            "mkdir -p bin project/PERMANENT; ln -s '{binary}' bin/g.model
             printf '%s\\n' proj:0 zone:0 north:10 south:0 east:10 west:0 'n-s resol:1' 'e-w resol:1' |
                 tee project/PERMANENT/WIND > project/PERMANENT/DEFAULT_WIND
             printf 'GISDBASE: %s\\nLOCATION_NAME: project\\nMAPSET: PERMANENT\\n' \"$HOME\" > gisrc
             G=$(grass --config path)
             echo \"export GISBASE=$G GISRC=$HOME/gisrc LD_LIBRARY_PATH=$G/lib PYTHONPATH=$G/etc/python\" > env
             echo \"PATH=$HOME/bin:$G/bin:$G/scripts:$PATH\" >> env
             . ./env; r.mapcalc 'dem = row()'"
        ));
        session
    }

    /// Writes the file `m.gxm` from its elements.
    pub fn model(&self, elements: &[String]) {
        let text = format!("<gxm>{}</gxm>", elements.concat());
        std::fs::write(self.home.path().join("m.gxm"), text).unwrap();
    }

    fn run(&self, script: &str) -> Output {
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

    /// The raster maps, with spaces between.
    pub fn maps(&self) -> String {
        self.sh("g.list raster separator=space").trim().to_owned()
    }

    /// Asserts that a script exits with 1 and says each of `messages`.
    #[track_caller]
    pub fn fails(&self, script: &str, messages: &[&str]) {
        let output = self.run(script);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{script}\n{said}");
        for message in messages {
            assert!(said.contains(message), "no {message:?} in {said}");
        }
    }

    /// As `fails`, and the mapset's files stay as they were.
    #[track_caller]
    pub fn refuses(&self, script: &str, messages: &[&str]) {
        let files = || self.sh("find project -type f -exec cksum {} + | sort");
        let before = files();
        self.fails(script, messages);
        assert_eq!(files(), before);
    }
}
