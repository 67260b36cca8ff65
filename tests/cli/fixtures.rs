//! What earlier releases stored. Every later one must open it, so these files never change.

use crate::world::World;

fn world() -> World {
    let world = World::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");
    world
        .sh(&format!(
            "cp -r '{fixture}'/. .; mkdir .grass8; mv prefix .grass8/addons; mv config .config"
        ))
        .succeeds();
    world
}

const INSTALLED: [&str; 3] = ["Base 1.0.0", "r.local 0.3.0", "Terrain 1.1.0"];

#[test]
fn a_prefix_of_format_1_opens_whole_and_rolls_back() {
    let world = world();
    assert_eq!(world.installed(), INSTALLED);
    let terrain = world.gem("query Terrain --json").json();
    assert_eq!(
        (&terrain["source"]["registry"], &terrain["depends"][0]["name"]),
        (&"lab".into(), &"Base".into())
    );
    assert_eq!(world.gem("query Base --json").json()["pinned"], true);
    world
        .sh("$GEM restore; $GEM doctor; $GEM run r.terrain; $GEM rollback; $GEM run r.terrain")
        .succeeds()
        .prints("Terrain 1.1\n")
        .prints("Terrain 1.0\n");
}

#[test]
fn the_records_of_format_1_recover_a_lost_database() {
    let world = world();
    world.sh("rm .grass8/addons/etc/gem/extensions.db; $GEM doctor --fix").succeeds();
    assert_eq!(world.installed(), INSTALLED);
}

#[test]
fn settings_a_registry_and_a_lock_file_of_format_1_work() {
    let world = world();
    world.sh("$GEM registry list; $GEM registry remove lab; $GEM registry add lab registry --key lab.pub").succeeds().prints("lab  http://127.0.0.1");
    world
        .gem("install Terrain@1.0 --prefix new")
        .succeeds()
        .prints("Base 1.0.0, which Terrain needs");
    world
        .sh("$GEM restore; $GEM sync --prefix new; diff -r new/scripts .grass8/addons/scripts")
        .succeeds();
    assert_eq!(world.gem("query --json --prefix new").json().as_array().unwrap().len(), 3);
}

fn add_later_fixture(world: &World) {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1-more");
    world.sh(&format!("cp -r '{fixture}'/. .")).succeeds();
}

#[test]
fn the_first_releases_lock_of_a_folder_with_ignored_files_and_of_a_bundled_package_syncs() {
    let world = World::new();
    add_later_fixture(&world);
    world.sh("cd work; echo table.csv > .gitignore; echo 1 > table.csv").succeeds();
    world.gem("sync").succeeds().says("the GrassKit of an earlier gem");
    assert!(world.prefix("etc/r.work/table.csv").exists() && world.installed().len() == 2);
    assert_eq!(world.gem("sync --json").succeeds().json()["installed"], serde_json::json!([]));
    world
        .sh("sed -i s/e280c2/000000/ gem.lock; $GEM sync --prefix new")
        .fails_with("differs from the recorded hash");
}

#[test]
fn a_database_with_earlier_files_and_tools_answers_opens_whole() {
    let world = World::new();
    add_later_fixture(&world);
    world.sh("mkdir .grass8; mv prefix .grass8/addons").succeeds();
    world
        .gem("doctor --dry-run")
        .prints("r.work does not describe its interface: it printed no XML");
    world.write(".grass8/addons/scripts/r.later", "");
    world.gem("doctor --fix --force").succeeds();
    assert!(
        world.prefix("scripts/r.earlier").exists() && !world.prefix("scripts/r.later").exists()
    );
}

#[test]
fn a_lock_file_with_what_force_let_through_syncs() {
    let world = World::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1-forced");
    world
        .sh(&format!("cp -r '{fixture}'/. .; $GEM sync"))
        .succeeds()
        .says("r.set needs Absent")
        .says("failed in bad");
    assert!(world.prefix("scripts/r.good").exists());
}

#[test]
fn records_with_a_needed_tool_and_a_failed_folder_open_whole() {
    let world = World::new();
    let fixture = include_str!("../fixtures/format-1-forced/records.json");
    world.write(".grass8/addons/etc/gem/records.json", fixture);
    world.gem("doctor --fix").prints("the extensions database");
    assert_eq!(world.gem("query App --json").json()["depends"][0]["tools"][0], "r.good");
    assert_eq!(world.gem("lock --json").json()[1]["build"]["failed_folders"][0], "bad");
}

#[test]
fn a_prefix_and_a_lock_file_with_a_python_environment_open_whole() {
    let world = crate::python::world();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2-environment");
    world
        .sh(&format!(
            "cp -r '{fixture}'/. .; tar xf prefix.tar.gz; mkdir .grass8; mv prefix .grass8/addons"
        ))
        .succeeds();
    assert_eq!(world.gem("query r.kit --json").json()["environment"][0], "kit==1.0");
    let script =
        "$GEM restore; $GEM doctor; r.kit --q; $GEM sync --prefix new >&2; new/scripts/r.kit --q
        rm .grass8/addons/etc/gem/extensions.db; $GEM doctor --fix >&2; r.kit --q";
    world.in_grass(script).succeeds().prints(&"kit 1.0\n".repeat(3));
}

#[test]
fn a_lock_file_gives_the_submodules_that_it_lists_and_one_of_format_1_gives_what_it_gave() {
    let world = World::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-2-submodule");
    let script = format!(
        "cp '{fixture}'/* .; git clone -q --bare core.bundle; git clone -q --bare r.sub.bundle
         git config --global url.file://$PWD/.insteadOf https://git.invalid/
         git config --global protocol.file.allow always
         $GEM sync --prefix new; cat new/etc/r.sub/core/answer
         $GEM sync format-1.lock; test ! -e .grass8/addons/etc/r.sub/core; $GEM upgrade"
    );
    world.sh(&script).succeeds().prints("41");
    assert!(world.prefix("scripts/r.two").exists() && world.prefix("etc/r.sub/core").exists());
}
