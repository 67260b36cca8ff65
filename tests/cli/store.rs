use std::fs;

use crate::package::{Package, shell_tool};
use crate::world::{GEM, Run, World};

#[test]
fn uninstall_removes_exactly_what_was_installed() {
    let world = World::new();
    world.write(".grass8/addons/bin/mine", "mine");
    world.install(Package::new("Terrain", "1").binary("etc/terrain/deep/table", "1 2"));
    let files = &world.gem("query Terrain --json").json()["files"];
    let expected = [
        "bin/r.terrain",
        "docs/html/r.terrain.html",
        "docs/man/man1/r.terrain.1",
        "etc/terrain/deep/table",
    ];
    assert_eq!(*files, serde_json::json!(expected));
    world.gem("uninstall r.terrain").succeeds().prints("Uninstalled Terrain 1.0.0 (4 files)");
    assert_eq!(world.files(), ["bin/mine"]);
    assert!(!world.prefix("etc/terrain").exists() && !world.prefix("docs").exists());
}

#[test]
fn installing_what_is_there_does_nothing_unless_a_file_is_gone() {
    let world = World::new();
    let package = || Package::new("Terrain", "1").file("post", "echo ran >> $HOME/log");
    world.install(package());
    let before = world.snapshot();
    world.install(package()).prints("Terrain 1.0.0 is already installed");
    assert_eq!((world.snapshot(), world.read("log")), (before.clone(), "ran\n".into()));
    fs::remove_file(world.prefix("bin/r.terrain")).unwrap();
    world.install(package()).prints("Installed");
    assert_eq!(world.snapshot(), before);
}

#[test]
fn another_version_replaces_the_old_one_cleanly() {
    let world = World::new();
    let old = Package::new("Terrain", "2").binary("bin/r.old", shell_tool("Old", "old"));
    world.install(old.binary("etc/t/a", "file").binary("etc/t/b/c", "in a folder"));
    let new = || {
        Package::new("Terrain", "1").binary("etc/t/a/z", "in a folder").binary("etc/t/b", "file")
    };
    world.install(new()).prints("Terrain 1.0.0 in place of 2.0.0");
    let fresh = World::new();
    fresh.install(new());
    assert_eq!(world.files(), fresh.files());
    assert!(!world.read(world.prefix("modules.xml")).contains("r.old"));
}

#[test]
fn two_packages_never_own_one_file_or_tool() {
    let world = World::new();
    world.install(Package::new("Terrain", "1").binary("etc/shared/table", "a"));
    let file = world.add(Package::new("Other", "1").binary("etc/shared/table", "b"));
    world.refuses(&format!("install --force {file}"), "etc/shared/table belongs to Terrain");
    let tool =
        world.add(Package::new("Third", "1").binary("scripts/r.terrain", shell_tool("x", "x")));
    world.refuses(&format!("install --force {tool}"), "the tool r.terrain belongs to Terrain");
    let state = world.add(Package::new("Fourth", "1").binary("etc/gem/extensions.db", "x"));
    world.refuses(&format!("install --force {state}"), "belongs to gem itself");
}

#[test]
fn a_file_that_no_package_owns_makes_way_only_by_force() {
    let world = World::new();
    world.write(".grass8/addons/bin/r.terrain", "my own");
    let folder = world.add(Package::new("Terrain", "1"));
    world.refuses(&format!("install {folder}"), "bin/r.terrain exists, and no package owns it");
    world.gem(&format!("install {folder} --force")).succeeds();
    world.gem("run r.terrain").prints("Terrain 1");
}

#[test]
fn a_file_that_the_user_changed_is_kept() {
    let world = World::new();
    let package = |version| Package::new("Terrain", version).binary("etc/terrain/rules", version);
    world.install(package("1"));
    fs::write(world.prefix("etc/terrain/rules"), "first edit").unwrap();
    world.install(package("2")).says("kept etc/terrain/rules as etc/terrain/rules.saved");
    assert_eq!(world.read(world.prefix("etc/terrain/rules")), "2");
    fs::write(world.prefix("etc/terrain/rules"), "second edit").unwrap();
    world
        .gem("uninstall Terrain")
        .succeeds()
        .says("kept etc/terrain/rules, because it was changed");
    let left: Vec<String> =
        world.files().iter().map(|file| world.read(world.prefix(file))).collect();
    assert_eq!(left, ["second edit", "first edit"]);
}

#[test]
fn a_change_killed_halfway_is_undone_by_the_next_command() {
    for hook in ["uninstall", "post"] {
        let world = World::new();
        let kill = "if [ -e $HOME/armed ]; then rm $HOME/armed; kill -9 $PPID; fi";
        world.install(Package::new("Terrain", "1").file(hook, kill).binary("etc/old/x", "x"));
        let before = world.snapshot();
        world.write("armed", "");
        let folder =
            world.add(Package::new("Terrain", "2").file(hook, kill).binary("etc/new/x", "x"));
        assert_eq!(world.gem(&format!("install {folder}")).code, None);
        assert!(!world.prefix("etc/old/x").exists());
        assert_eq!(world.installed(), ["Terrain 1.0.0"]);
        assert_eq!(world.snapshot(), before);
    }
}

#[test]
fn eight_installs_at_once_are_all_recorded_with_their_own_files() {
    let world = World::new();
    let folders: Vec<String> =
        (0..8).map(|n| world.add(Package::new(&format!("P{n}"), "1"))).collect();
    std::thread::scope(|scope| {
        for folder in &folders {
            scope.spawn(|| {
                Run::of(world.command(GEM).arg("install").arg(folder.as_str())).succeeds()
            });
        }
    });
    let (list, modules) =
        (world.gem("query --json").json(), world.read(world.prefix("modules.xml")));
    for n in 0..8 {
        assert_eq!(list[n]["files"][0], format!("bin/r.p{n}"));
        assert_eq!(list[n]["files"].as_array().unwrap().len(), 3);
        assert!(modules.contains(&format!("r.p{n}")));
    }
}

/// Runs `script` with a 400 kB disk mounted on the prefix and Terrain 1 installed there.
fn on_a_small_disk(world: &World, script: &str) -> Run {
    let old = world.add(Package::new("Terrain", "1"));
    world.write(
        "script",
        format!(
            "P=.grass8/addons; mkdir -p $P; mount -t tmpfs -o size=400k none $P; $GEM install --quiet {old}
             state() {{ find $P | sort; find $P -type f ! -name extensions.db -exec cat {{}} +; $GEM query --json; }}
             state > before; {script}; status=$?; state | cmp - before || exit 9; exit $status"
        ),
    );
    world.sh("unshare -rm bash script")
}

#[test]
fn a_full_or_read_only_prefix_is_left_as_it_was() {
    let world = World::new();
    let big = world.add(Package::new("Terrain", "2").binary("etc/big/data", vec![b'x'; 600_000]));
    on_a_small_disk(&world, &format!("$GEM install {big}")).fails_with("No space left on device");
    on_a_small_disk(
        &world,
        &format!("mount -o remount,ro $P; $GEM run r.terrain; $GEM install {big}"),
    )
    .fails_with("Read-only file system")
    .prints("Terrain 1");
}

#[test]
fn a_database_from_a_newer_gem_is_refused_untouched() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    let path = world.prefix("etc/gem/extensions.db");
    let database = rusqlite::Connection::open(&path).unwrap();
    assert_eq!(
        database.pragma_query_value(None, "user_version", |row| row.get::<_, i64>(0)).unwrap(),
        1
    );
    database.pragma_update(None, "user_version", 99).unwrap();
    let bytes = fs::read(&path).unwrap();
    world.refuses("uninstall Terrain", "newer gem");
    assert_eq!(fs::read(&path).unwrap(), bytes);
}
