//! A real GRASS project where `v-split` is ours and `v.split` is GRASS's.

pub use grass_kit::testing::Session;

pub fn start(crs: &str) -> Session {
    Session::new(crs)
        .tool_as("v-split", env!("CARGO_BIN_EXE_v-split"))
        .tool_as("v-mkgrid", env!("CARGO_BIN_EXE_v-mkgrid"))
        .env("GRASS_OVERWRITE", "1")
}

/// Asserts that a script prints the same for `$map` = `ours` as for `theirs`, but for rounding.
#[track_caller]
pub fn agrees(session: &Session, case: &str, script: &str) {
    let [ours, theirs] = ["ours", "theirs"].map(|map| session.sh(&format!("map={map}; {script}")));
    assert!(!theirs.is_empty(), "{case}: {script} printed nothing");
    assert_eq!(ours.lines().count(), theirs.lines().count(), "{case}: {script}");
    let is_near = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 1e-6 + 1e-11 * b.abs(),
        _ => a == b,
    };
    for (a, b) in ours.lines().zip(theirs.lines()) {
        let [mine, peer] = [a, b].map(|line| line.split([' ', '|']).filter(|it| !it.is_empty()));
        let same = mine.clone().count() == peer.clone().count() && mine.zip(peer).all(is_near);
        assert!(same, "{case}: {script}\nours   {a}\ntheirs {b}");
    }
}

/// Every feature with its coordinates and categories, in the order of the file.
pub const FEATURES: &str = "v.out.ascii $map layer=-1 format=standard | sed 1,/^VERTI/d";
/// The numbers of nodes, features, areas and isles, and the table of layer 1.
pub const COUNTS_AND_TABLE: &str = "v.info -t $map; v.info -c $map; v.db.select $map";
