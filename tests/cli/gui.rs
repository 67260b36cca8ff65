//! GRASS's real GUI, under Xvfb, worked by `drive_gui.py`.

use crate::package::Package;
use crate::views::{CACHE, write_own_toolboxes};
use crate::world::{Run, World};

pub fn start_gui(world: &World, arguments: &str) -> Run {
    let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/drive_gui.py");
    world.in_grass(&format!("timeout 240 xvfb-run -a -s '-noreset -screen 0 1280x900x24' python3 {driver} {arguments}")).succeeds()
}

#[test]
fn the_gui_shows_xtns_on_two_starts_and_runs_the_tool_from_its_dialog() {
    let world = World::with_cargo();
    world.gem("install Cogo").succeeds();
    // GRASS's own m.cogo would skip this line.
    world.write("traverse.txt", "N23-14-12W 340,5\n");
    start_gui(&world, "").prints("Temporal, Xtns, Help").prints("[m.cogo.gem] enabled");
    start_gui(&world, "m.cogo.gem input=$HOME/traverse.txt output=$HOME/points.txt")
        .prints("Xtns, Help");
    assert!(world.read("points.txt").starts_with("-134.337"));
}

#[test]
fn the_gui_keeps_the_users_menu_and_survives_losing_its_cache() {
    let world = World::new();
    write_own_toolboxes(&world);
    world.install(Package::new("Terrain", "1"));
    start_gui(&world, "").prints("menus: File, Mine, Xtns\n");
    // The GUI's addon dialog does this. The start after it leaves an empty cache behind.
    std::fs::remove_file(world.path(CACHE)).unwrap();
    for _ in 0..2 {
        start_gui(&world, "").prints("menus: File");
    }
}
