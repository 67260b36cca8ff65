//! A real GRASS project in a scratch HOME, with the example programs on `PATH`.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

pub use grass_kit::testing::Session;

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

/// `crs` is as for `grass -c`, such as `EPSG:3358`.
pub fn start(crs: &str) -> Session {
    let session = ["rastercopy", "region", "vectorcopy"]
        .into_iter()
        .fold(Session::new(crs), |session, example| session.tool(EXAMPLES.join(example)));
    let functions = session.home().join("functions");
    session.write("functions", FUNCTIONS);
    session.env("BASH_ENV", functions).env("GIS_LOCK", "1")
}

/// A project in metres with a region of 150 rows, which is several blocks, and 203 columns.
pub fn projected() -> Session {
    let session = start("EPSG:3358");
    session.sh("g.region n=1500 s=0 w=0 e=2030 res=10; g.region save=whole");
    session
}
