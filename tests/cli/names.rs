//! Every command finds an installed package by its name or a tool's, in any letter case.

use crate::package::Package;
use crate::world::World;

#[test]
fn every_command_takes_the_same_names_and_suggests_the_same() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    for command in [
        "query",
        "query --tree",
        "details",
        "pin",
        "unpin",
        "upgrade",
        "query --outdated",
        "run",
        "uninstall --dry-run",
    ] {
        let by_name = world.gem(&format!("{command} Terrain")).succeeds();
        for name in ["TERRAIN", "r.terrain", "R.Terrain"] {
            assert_eq!(
                world.gem(&format!("{command} {name}")).succeeds().stdout,
                by_name.stdout,
                "{command} {name}"
            );
        }
        world.refuses(&format!("{command} r.terain"), "did you mean r.terrain?");
    }
    world.gem("query --owner terrain").succeeds().prints("belongs to Terrain");
    world.refuses("rebuild R.TERRAIN", "cannot rebuild Terrain");
}
