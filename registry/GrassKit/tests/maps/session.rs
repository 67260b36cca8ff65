//! A real GRASS project in a scratch HOME, with the example programs on `PATH`.

use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::LazyLock;

use tempfile::TempDir;

static EXAMPLES: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--examples", "--all-features", "--message-format=json"]);
    let log = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(log.status.success(), "{}", String::from_utf8_lossy(&log.stderr));
    let events = serde_json::Deserializer::from_slice(&log.stdout).into_iter::<serde_json::Value>();
    let program =
        events.flatten().find_map(|event| event["executable"].as_str().map(PathBuf::from));
    program.unwrap().parent().unwrap().to_owned()
});

/// `alike A B` holds if GRASS reads the same cells from both. `copies MAP` holds if our copy of a
/// map, seen with no mask, is what GRASS reads from the map.
const FUNCTIONS: &str = r#"
calc() { r.mapcalc --o --q seed=1 expression="$1"; }
dump() { r.out.bin --q -f bytes=8 null=-12345.5 input="$1" output=- | cksum; }
alike() { [ "$(dump "$1")" = "$(dump "$2")" ] || { echo "$1 and $2 differ" >&2; g.region -g >&2; return 1; }; }
copies() {
    local expected; expected=$(dump "$1")
    rastercopy --o --q "$1" output=copy
    [ ! -e project/PERMANENT/cell/MASK ] || mv project/PERMANENT/cell/MASK mask
    [ "$(dump copy)" = "$expected" ] || { echo "$1 was misread" >&2; g.region -g >&2; return 1; }
    [ ! -e mask ] || mv mask project/PERMANENT/cell/MASK
}
"#;

pub struct Session(TempDir);

impl Session {
    pub fn new(crs: &str) -> Self {
        let session = Self(TempDir::new().unwrap());
        std::fs::write(session.0.path().join("env"), FUNCTIONS).unwrap();
        session.sh(&format!(
            r#"grass -c {crs} project -e
               printf 'GISDBASE: %s\nLOCATION_NAME: project\nMAPSET: PERMANENT\n' "$HOME" > gisrc
               G=$(grass --config path)
               echo "export GISBASE=$G GISRC=$HOME/gisrc LD_LIBRARY_PATH=$G/lib GIS_LOCK=1" >> env
               echo "export PYTHONPATH=$G/etc/python PATH='{}':$G/bin:$G/scripts:$PATH" >> env"#,
            EXAMPLES.display()
        ));
        session
    }

    /// A project in metres with a region of 150 rows, which is several blocks, and 203 columns.
    pub fn projected() -> Self {
        let session = Self::new("EPSG:3358");
        session.sh("g.region n=1500 s=0 w=0 e=2030 res=10; g.region save=whole");
        session
    }

    fn run(&self, script: &str) -> Output {
        Command::new("/bin/bash")
            .args(["-euo", "pipefail", "-c", &format!(". ./env\n{script}")])
            .env_clear()
            .envs([("PATH", "/usr/bin:/bin"), ("GRASS_MESSAGE_FORMAT", "plain")])
            .env("HOME", self.0.path())
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        let output = self.run(script);
        assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Asserts that a script exits with 1, says `message`, and leaves the project's files alone.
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
