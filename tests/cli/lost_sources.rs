//! A source that is gone blocks no other package, and what is locked syncs or `lock` says why not.

use crate::calls::toolset;
use crate::git::commit;
use crate::package::Package;
use crate::servers::{faulty, reply};
use crate::world::World;

fn is_new(world: &World, tool: &str) -> bool {
    world.read(world.prefix(&format!("scripts/{tool}"))).contains("# new")
}

#[test]
fn an_addon_that_left_its_collection_stays_and_one_that_moved_is_followed() {
    let world = World::new();
    for name in ["r.gone", "r.moved"] {
        world.add(Package::python(&format!("all/src/raster/{name}"), ""));
    }
    commit(&world, "all", "");
    world.sh("$GEM install r.gone r.moved --from file://$PWD/all; rm -r all/src/raster").succeeds();
    world.add(Package::python("all/src/imagery/r.moved", "# new"));
    commit(&world, "all", "");
    world.gem("query --outdated").succeeds().prints("r.moved").says("it is no longer in");
    world.gem("upgrade").succeeds().says("cannot look for a newer r.gone, so it stays as it is");
    assert!(is_new(&world, "r.moved") && world.installed().len() == 2);
    world.refuses("upgrade r.gone", "it is no longer in");
}

#[test]
fn a_lost_folder_archive_repository_or_registry_blocks_no_upgrade() {
    let world = World::with_registry([Package::new("Listed", "1")]);
    for name in ["r.folder", "r.archive", "r.git", "r.stays"] {
        world.add(Package::python(name, ""));
    }
    commit(&world, "r.git", "");
    let script = "tar -czf a.tar.gz r.archive
        $GEM install Listed ./r.folder a.tar.gz file://$PWD/r.git ./r.stays
        rm -r r.folder a.tar.gz r.git; $GEM registry remove lab";
    world.sh(script).succeeds();
    world.add(Package::python("r.stays", "# new"));
    let lost = ["Listed", "r.folder", "r.archive", "r.git"];
    lost.iter()
        .fold(world.gem("upgrade").succeeds(), |run, name| run.says(&format!("a newer {name}")));
    assert!(is_new(&world, "r.stays") && world.installed().len() == 5);
    let lock = world.gem("lock").succeeds();
    lost[1..].iter().fold(lock, |run, name| run.says(&format!("cannot install {name} elsewhere")));
}

#[test]
fn lock_warns_of_a_url_that_needs_its_query() {
    let world = World::new();
    world.add(Package::python("r.a", ""));
    world.sh("tar -czf a.tar.gz r.a").succeeds();
    let archive = std::fs::read(world.path("a.tar.gz")).unwrap();
    let (url, _) =
        faulty(&world, move |_, head, _| head.contains("?id=7").then(|| reply("200 OK", &archive)));
    world.gem(&format!("install {url}/get.tar.gz?id=7")).succeeds();
    world.gem("upgrade").succeeds().says("it stays as it is");
    world
        .gem("lock")
        .succeeds()
        .says("download the file, install that with --force, and lock again");
    let again = world.sh("$GEM install --force a.tar.gz; $GEM lock; $GEM sync --prefix second");
    assert!(!again.succeeds().stderr.contains("warning"));
}

#[test]
fn what_force_installed_syncs_and_upgrades_without_it() {
    let world = World::new();
    let broken = toolset("r.set", &["r.set.good", "r.set.bad"]);
    world.add(broken.file("r.set.bad/Makefile", "default:\n\tfalse\n"));
    world.add(Package::new("Needy", "1").depends("Absent", "1"));
    world.gem("install --force ./r.set ./Needy-1").succeeds();
    world.gem("lock").succeeds().says("Needy needs Absent >= 1, which the lock file lacks");
    world.gem("sync --prefix second").succeeds().says("r.set is incomplete");
    assert!(world.path("second/scripts/r.set.good").exists());
    assert!(world.path("second/bin/r.needy").exists());
    world.write("r.set/notes.txt", "");
    world.gem("upgrade r.set").succeeds().prints("in place of");

    // A folder that used to build must still build.
    world.write("r.set/r.set.good/Makefile", "default:\n\tfalse\n");
    world.refuses("upgrade r.set", "make failed in r.set.bad, r.set.good");
}

#[test]
fn sync_repairs_a_package_whose_folder_is_gone() {
    let world = World::new();
    world.install(Package::python("r.a", "# new"));
    world.sh("$GEM lock; rm -r r.a .grass8/addons/scripts/r.a; $GEM sync").succeeds();
    assert!(is_new(&world, "r.a"));
}

#[test]
fn an_addon_that_moved_to_another_class_of_a_folder_is_followed() {
    let world = World::new();
    world.add(Package::python("all/src/raster/r.a", ""));
    world.sh("$GEM install r.a --from all; rm -r all/src/raster").succeeds();
    world.add(Package::python("all/src/imagery/r.a", "# new"));
    world.gem("upgrade").succeeds();
    assert!(is_new(&world, "r.a"));
}

#[test]
fn lock_and_sync_name_a_called_addon_that_the_lock_file_lacks() {
    let world = World::new();
    world.install(Package::python("r.helper", ""));
    world.install(Package::python("r.caller", "gs.run_command('r.helper')"));
    world.gem("uninstall r.helper --force").succeeds();
    for command in ["lock", "sync --prefix second"] {
        world.gem(command).succeeds().says("r.caller calls r.helper, which the lock file lacks");
    }
    world.gem("doctor --prefix second").fails_with("1 fault").prints("r.caller needs r.helper");
}
