//! Choosing versions: install, upgrade, pins and what nothing needs any more.

use crate::package::Package;
use crate::world::{World, grass_version};

fn world() -> World {
    World::with_registry([
        Package::new("Base", "1"),
        Package::new("Base", "2"),
        Package::new("Base", "3.0.0-rc1"),
        Package::new("Terrain", "1").depends("Base", "1"),
        Package::new("Terrain", "2").depends("Base", "2"),
        Package::new("Old", "1").depends("Base", "<2"),
    ])
}

#[test]
fn a_version_for_a_newer_grass_is_passed_over_with_the_reason() {
    let world = World::with_registry([
        Package::new("Tool", "1"),
        Package::new("Tool", "2").depends("GRASS", "8.5"),
    ]);
    let reason = &format!(
        "Tool 2.0.0 is not chosen:\n  Tool 2.0.0 needs GRASS >= 8.5, and this is {}",
        grass_version()
    );
    world.gem("install Tool").succeeds().prints("Tool 1.0.0").says(reason);
    world.gem("upgrade").succeeds().prints("Nothing to upgrade").says(reason);
}

#[test]
fn it_backtracks_and_a_conflict_is_told_in_sentences() {
    let world = world();
    world.gem("install Terrain Old").succeeds();
    assert_eq!(world.installed(), ["Base 1.0.0", "Old 1.0.0", "Terrain 1.0.0"]);
    world
        .refuses("install Terrain@2", "Terrain 2.0.0 needs Base >= 2\n")
        .says("the installed Old 1.0.0 needs Base <2\n");
    world.gem("query --tree").prints("Old 1.0.0\n└─ Base 1.0.0\nTerrain 1.0.0\n└─ Base 1.0.0\n");
}

#[test]
fn installed_versions_stay_where_they_can_and_move_where_they_must() {
    let world = world();
    world
        .sh("$GEM install Base@1; $GEM install Terrain; $GEM install Base")
        .succeeds()
        .prints("Base 1.0.0 is already");
    assert_eq!(world.installed(), ["Base 1.0.0", "Terrain 1.0.0"]);
    world.gem("query --outdated").prints("Base     1.0.0  -> 2.0.0\nTerrain  1.0.0  -> 2.0.0\n");
    for command in ["install Terrain@2", "upgrade r.terrain", "upgrade"] {
        world.gem(command).succeeds();
        assert_eq!(world.installed(), ["Base 2.0.0", "Terrain 2.0.0"], "{command}");
        assert_eq!(world.gem("query Base --json").json()["requested"], true);
        world.gem("rollback").succeeds();
    }
}

#[test]
fn a_pinned_package_does_not_move() {
    let world = world();
    world.sh("$GEM install Base@1 Terrain@1; $GEM pin Base").succeeds();
    world.gem("upgrade").succeeds().says("Base is pinned at 1.0.0").prints("Nothing to upgrade");
    world.refuses("upgrade Base", "gem unpin Base");
    world.refuses("install Base@2", "is pinned at 1.0.0");
    world.sh("$GEM unpin Base; $GEM upgrade").succeeds().prints("Base 2.0.0 in place of 1.0.0");
}

#[test]
fn a_cycle_is_explained() {
    let packages = [("A", "B"), ("B", "C"), ("C", "A")]
        .map(|(name, next)| Package::new(name, "1").depends(next, ""));
    World::with_registry(packages)
        .refuses("install A", "needs B, which needs C, which needs A: that is a cycle");
}

#[test]
fn autoremove_takes_only_what_nothing_needs_and_owners_are_found() {
    let world = world();
    world
        .sh("$GEM install Terrain@1; $GEM upgrade; $GEM autoremove")
        .succeeds()
        .prints("Every package is needed");
    for what in ["r.base", "bin/r.base", ".grass8/addons/docs/html/r.base.html"] {
        world.gem(&format!("query --owner {what}")).succeeds().prints("belongs to Base 2.0.0");
    }
    world.refuses("query --owner bin/r.none", "no package owns");
    world.gem("uninstall Terrain").succeeds().prints("Nothing needs Base any more");
    world.gem("autoremove").succeeds();
    assert_eq!(world.installed(), [""; 0]);
}

#[test]
fn a_package_with_no_version_upgrades_by_content() {
    let world = crate::git::world_with_official();
    world.install(Package::python("r.local", "# one"));
    world.sh("$GEM install r.basin; $GEM upgrade").succeeds().prints("Nothing to upgrade");
    world.add(Package::python("r.local", "# two"));
    world.sh("git -C official branch -f grass8 trunk").succeeds();
    assert_eq!(
        world.gem("upgrade --json").succeeds().json()["installed"].as_array().unwrap().len(),
        2
    );
    world.sh("grep 'for 9' .grass8/addons/scripts/r.a; grep two .grass8/addons/scripts/r.local; rm -r r.local").succeeds();
    world.gem("upgrade").succeeds().says("cannot look for a newer r.local");
    assert_eq!(world.gem("query r.a --json").json()["requested"], false);
}
