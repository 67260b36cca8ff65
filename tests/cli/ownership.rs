//! gem touches only what it owns, in GRASS's own folder and in one that is shared.

use crate::package::Package;
use crate::world::World;

const LISTING: &str = "find shared \\( -path '*/etc/gem' -o -name g.gem \\) -prune -o -printf '%p %y %l\\n' \
                       -type f -exec cksum {} + | sort";

/// The folder `shared` is both GRASS and the prefix. Its files are links to the real ones.
fn in_grass_folder() -> World {
    let world = World::new();
    let copy = "G=$(grass --config path); mkdir -p shared/docs/{html,man/man1}; cp -rs $G/{bin,etc,gui,include,lib,scripts} shared
        echo theirs | tee shared/docs/html/{index,r.info}.html";
    world.sh(copy).succeeds();
    let folder = world.path("shared").display().to_string();
    world.env("GRASS_GEM_GRASS", &folder).env("GRASS_ADDON_BASE", &folder)
}

#[test]
fn in_grasses_own_folder_addons_come_and_go_and_grass_stays_as_it_was() {
    let world = in_grass_folder();
    let before = world.sh(LISTING).stdout;
    world.install(Package::python("r.a", ""));
    world.install(Package::python("r.a", "# again"));
    assert!(!world.path("shared/scripts/r.a.gem").exists());
    world.install(Package::new("Info", "1")).prints("inside GRASS this one is r.info.gem");
    world.install(Package::python("r.stats", "print('ours')"));
    world.gem("run r.info").succeeds().prints("Info 1");
    let doctor = world.gem("doctor --json").succeeds().json();
    assert_eq!(doctor["findings"], serde_json::json!([]));
    world.gem("doctor --fix --force").succeeds();

    let folder = world.add(Package::new("Bold", "1").binary("etc/VERSIONNUMBER", "9"));
    let refused =
        world.gem(&format!("install --force {folder}")).fails_with("is a file of GRASS's");
    assert!(!refused.stderr.contains("--force"), "{refused:?}");
    world.sh("echo 'format = 1' > gem.lock; $GEM sync; $GEM rollback; $GEM uninstall r.a Info r.stats").succeeds();
    assert_eq!(world.sh(LISTING).stdout, before);
}

#[test]
fn an_addon_that_has_become_a_part_of_grass_is_left_to_grass() {
    let world = in_grass_folder();
    world.write("shared/modules.xml", "<addons><task name=\"r.info\"/></addons>");
    world.sh("echo 'format = 1' > gem.lock; $GEM sync; test -e shared/bin/r.info").succeeds();
    assert_eq!(world.installed(), [""; 0]);
}

#[test]
fn in_a_shared_folder_other_programs_files_and_empty_folders_stay() {
    let world = World::new();
    world
        .sh("mkdir -p shared/{bin,etc,src,docs/html,share/data}; echo 1 > shared/bin/other")
        .succeeds();
    let folder = world.add(Package::new("Terrain", "1").binary("share/data/table", "1"));
    world.gem(&format!("--prefix shared install {folder}")).succeeds();
    world.write("shared/lib/later.so", "");
    world.gem("--prefix shared doctor").succeeds().prints("All is well");
    world
        .sh("$GEM --prefix shared doctor --fix --force; $GEM --prefix shared uninstall Terrain")
        .succeeds();
    world
        .sh("cd shared; ls -d bin/other lib/later.so src docs/html share/data; test ! -e docs/man")
        .succeeds();
}

#[test]
fn in_the_default_folder_only_a_file_that_came_after_gem_is_a_stray() {
    let world = World::new();
    world.write(".grass8/addons/scripts/r.mine", "mine");
    world.write(".grass8/addons/bin/r.a", "#!/bin/sh");
    world.gem("doctor --fix --force").succeeds();
    world.install(Package::python("r.a", ""));
    world.gem("doctor").succeeds().prints("note     scripts/r.a is hidden by bin/r.a");
    world.write(".grass8/addons/scripts/r.later", "later");
    world.gem("doctor").fails_with("1 fault").prints("r.later belongs to no package");
    world.gem("doctor --fix --force").succeeds();
    assert!(world.prefix("scripts/r.mine").exists() && world.prefix("bin/r.a").exists());
    assert!(!world.prefix("scripts/r.later").exists());
}

#[test]
fn a_file_that_force_displaces_comes_back_by_every_way() {
    let world = World::new();
    world.write(".grass8/addons/bin/r.terrain", "mine");
    let [one, two] = ["1", "2"].map(|version| world.add(Package::new("Terrain", version)));
    let place =
        |file: &str| std::fs::read_to_string(world.prefix(file)).is_ok_and(|text| text == "mine");
    for (command, is_displaced) in [
        (format!("install --force {one}"), true),
        ("rollback".into(), false),
        (format!("install --force {one}"), true),
        (format!("install {two}"), true),
        ("doctor --fix --force".into(), true),
        ("uninstall Terrain".into(), false),
        ("rollback".into(), true),
        ("uninstall Terrain".into(), false),
    ] {
        world.gem(&command).succeeds();
        let found = (place("bin/r.terrain"), place("bin/r.terrain.before-gem"));
        assert_eq!(found, (!is_displaced, is_displaced), "{command}");
    }
}

#[test]
fn publishing_into_a_web_site_keeps_its_front_page() {
    let world = World::new();
    world.write("www/index.html", "Our lab");
    world.publish([Package::new("Terrain", "1")]).says("Keeping www/index.html");
    assert_eq!(world.read("www/index.html"), "Our lab");
}

#[test]
fn debians_link_to_manuals_that_are_not_installed_is_followed() {
    let world = in_grass_folder();
    world.sh("rm -r shared/docs/html; ln -s ../../doc/html shared/docs/html").succeeds();
    world.install(Package::python("r.a", ""));
    world.sh("test -e doc/html/r.a.html; $GEM doctor; $GEM uninstall r.a; test -L shared/docs/html; rmdir doc/html").succeeds();
}
