//! A real GRASS project in a scratch HOME, where `v-split` is ours and `v.split` is GRASS's.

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
        let binaries = Path::new(env!("CARGO_BIN_EXE_v-split")).parent().unwrap().display();
        session.sh(&format!(
            "grass -c {crs} project -e; mkdir bin
             printf 'GISDBASE: %s\\nLOCATION_NAME: project\\nMAPSET: PERMANENT\\n' \"$HOME\" > gisrc
             ln -s '{binaries}'/v-split '{binaries}'/v-mkgrid bin
             G=$(grass --config path)
             echo \"export GISBASE=$G GISRC=$HOME/gisrc LD_LIBRARY_PATH=$G/lib PYTHONPATH=$G/etc/python\" > env
             echo \"PATH=$HOME/bin:$G/bin:$G/scripts:$PATH\" >> env"
        ));
        session
    }

    fn run(&self, script: &str) -> Output {
        Command::new("/bin/bash")
            .args(["-euo", "pipefail", "-c", &format!("[ ! -e env ] || . ./env\n{script}")])
            .env_clear()
            .envs([
                ("PATH", "/usr/bin:/bin"),
                ("LANG", "C.UTF-8"),
                ("GRASS_OVERWRITE", "1"),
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

    /// Asserts that a script prints the same for `$map` = `ours` as for `theirs`, but for rounding.
    #[track_caller]
    pub fn agrees(&self, case: &str, script: &str) {
        let [ours, theirs] = ["ours", "theirs"].map(|map| self.sh(&format!("map={map}; {script}")));
        assert!(!theirs.is_empty(), "{case}: {script} printed nothing");
        assert_eq!(ours.lines().count(), theirs.lines().count(), "{case}: {script}");
        let is_near = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs() <= 1e-6 + 1e-11 * b.abs(),
            _ => a == b,
        };
        for (a, b) in ours.lines().zip(theirs.lines()) {
            let [mine, peer] =
                [a, b].map(|line| line.split([' ', '|']).filter(|it| !it.is_empty()));
            let same = mine.clone().count() == peer.clone().count() && mine.zip(peer).all(is_near);
            assert!(same, "{case}: {script}\nours   {a}\ntheirs {b}");
        }
    }
}

/// Every feature with its coordinates and categories, in the order of the file.
pub const FEATURES: &str = "v.out.ascii $map layer=-1 format=standard | sed 1,/^VERTI/d";
/// The numbers of nodes, features, areas and isles, and the table of layer 1.
pub const COUNTS_AND_TABLE: &str = "v.info -t $map; v.info -c $map; v.db.select $map";
